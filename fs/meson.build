fs_sources = []
subdir('callers')
subdir('paths')
subdir('content')
subdir('backup')
subdir('volume')
subdir('mount')
subdir('calls')
subdir('fuse')

fs_libraries = [formats_dep, dependency('fuse3', version: '>=3.7')]
fs_dep = declare_dependency(
  link_with: static_library('fs', fs_sources, dependencies: fs_libraries),
  dependencies: fs_libraries)
