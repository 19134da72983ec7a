formats_sources += files('gml.c', 'parse.c', 'put.c', 'read.c', 'strings.c', 'write.c')
