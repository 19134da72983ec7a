formats_sources += files('declare.c', 'gexf.c', 'lists.c', 'put.c', 'read.c')
