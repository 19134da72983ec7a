model_sources = files(
  'block.c',
  'buffer.c',
  'cache.c',
  'column.c',
  'dictionary.c',
  'encoding.c',
  'error.c',
  'graph.c',
  'number.cpp',
  'parallel.c',
  'progress.c',
  'shared.c',
  'type.c',
)
subdir('edit')

model_libraries = [dependency('threads'), meson.get_compiler('c').find_library('m')]
model_dep = declare_dependency(
  link_with: static_library('model', model_sources + edit_sources,
    include_directories: root, dependencies: model_libraries),
  include_directories: root,
  dependencies: model_libraries)
