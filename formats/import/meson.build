formats_sources += files('decode.c', 'likeness.c', 'open.c')
