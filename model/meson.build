model_sources = []
subdir('base')
subdir('graph')
subdir('remote')
subdir('values')
subdir('table')
subdir('query')
subdir('edit')
subdir('view')
subdir('picture')
subdir('convert')
subdir('diff')
subdir('merge')

model_libraries = [
  dependency('threads'),
  dependency('json-c'),
  dependency('libpcre2-8', version: '>=10.36'),
  meson.get_compiler('c').find_library('m'),
]
# Loading libstdc++ for a few functions would add a millisecond to every command.
static_cpp = meson.get_compiler('cpp').get_supported_link_arguments(
  '-static-libstdc++', '-static-libgcc')
# At -O2 alone, GCC vectorises only loops whose length it knows.
model_dep = declare_dependency(
  link_args: static_cpp,
  link_with: static_library('model', model_sources, c_args: '-ftree-vectorize',
    include_directories: root, dependencies: model_libraries),
  include_directories: root,
  dependencies: model_libraries)
