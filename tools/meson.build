tools_sources = []
subdir('cli')
subdir('commands')
tools_libraries = [dependency('json-c')]
