formats_sources += files('change.c', 'cut.c', 'elements.c', 'parse.c')
formats_libraries += dependency('expat')
