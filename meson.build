project('heliosfs', 'c', 'cpp',
  version: '0.2.0',
  license: 'MIT',
  meson_version: '>=0.61',
  default_options: ['c_std=c17', 'cpp_std=c++17', 'buildtype=debugoptimized', 'warning_level=2'])

add_project_arguments('-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-Wshadow', '-Wvla', '-Wformat=2',
  language: ['c', 'cpp'])
add_project_arguments('-Wstrict-prototypes', '-Wmissing-prototypes',
  '-DHELIOSFS_VERSION="@0@"'.format(meson.project_version()), language: 'c')

# <sys/queue.h> and the blocks of values read one type's memory as another's.
add_project_arguments('-fno-strict-aliasing', language: 'c')

if host_machine.endian() != 'little'
  error('heliosfs keeps values in the byte order of its formats, which is little-endian')
endif

root = include_directories('.')

subdir('model')
subdir('formats')
subdir('fs')
subdir('tools')

heliosfs = executable('heliosfs', tools_sources, dependencies: [fs_dep, tools_libraries],
  install: true)

subdir('packaging')
subdir('tests')
