parquet_sources = files(
  'assemble.c',
  'codec.c',
  'cursor.c',
  'encode.c',
  'footer_write.c',
  'leaf_writer.c',
  'loader.c',
  'page.c',
  'page_list.c',
  'runs.c',
  'schema.c',
  'shape.c',
  'shred.c',
  'table.c',
  'target.c',
  'thrift.c',
  'value.c',
  'write.c',
)
# Shared, snappy would load libstdc++ into every command.
parquet_libraries = [
  dependency('libdeflate'),
  dependency('libzstd'),
  meson.get_compiler('c').find_library('snappy', static: true),
]
