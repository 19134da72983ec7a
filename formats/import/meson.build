formats_sources += files('decode.c')
