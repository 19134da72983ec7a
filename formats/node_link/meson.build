formats_sources += files('node_link.c', 'parse.c', 'put.c', 'read.c', 'write.c')
