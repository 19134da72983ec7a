model_sources = files(
  'adjacency.c',
  'attribute_batch.c',
  'ancestry.c',
  'base64.c',
  'block.c',
  'bounds.c',
  'buffer.c',
  'cache.c',
  'codes.c',
  'column.c',
  'convert.c',
  'defaults.c',
  'dictionary.c',
  'encoding.c',
  'error.c',
  'escape.c',
  'graph.c',
  'held_notices.c',
  'hyper_ends.c',
  'id_print.c',
  'id_reader.c',
  'json_span.c',
  'json_text.c',
  'lines.c',
  'name.c',
  'number.cpp',
  'parallel.c',
  'printable.c',
  'progress.c',
  'recode.c',
  'rows.c',
  'rules.c',
  'scalar.c',
  'shared.c',
  'spread.c',
  'type.c',
  'value.c',
  'value_parse.c',
  'value_print.c',
)
subdir('table')
subdir('edit')
subdir('diff')

model_libraries = [
  dependency('threads'),
  dependency('json-c'),
  meson.get_compiler('c').find_library('m'),
]
# Loading libstdc++ for a few functions would add a millisecond to every command.
static_cpp = meson.get_compiler('cpp').get_supported_link_arguments(
  '-static-libstdc++', '-static-libgcc')
model_dep = declare_dependency(
  link_args: static_cpp,
  link_with: static_library('model',
    model_sources + table_sources + edit_sources + diff_sources,
    include_directories: root, dependencies: model_libraries),
  include_directories: root,
  dependencies: model_libraries)
