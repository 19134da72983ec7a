formats_sources += files('change.c', 'cut.c', 'elements.c', 'parse.c', 'pattern.c')
formats_libraries += dependency('expat')
