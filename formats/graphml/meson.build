formats_sources += files('declare.c', 'fields.c', 'graphml.c', 'keys.c', 'put.c', 'write.c')
