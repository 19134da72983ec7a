parquet_sources = files(
  'arrow_read.c',
  'arrow_write.c',
  'assemble.c',
  'codec.c',
  'cursor.c',
  'encode.c',
  'flatbuffer.c',
  'footer_write.c',
  'key_values.c',
  'leaf_writer.c',
  'loader.c',
  'page.c',
  'page_list.c',
  'retyping.c',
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
parquet_libraries = [dependency('libdeflate'), dependency('libzstd')]

# We write zstd, so only reading annnet's tables needs snappy. Shared, it would load libstdc++ into
# every command.
snappy = meson.get_compiler('c').find_library('snappy', static: true,
  required: get_option('annnet'))
parquet_sources += files(snappy.found() ? 'snappy.c' : 'snappy_absent.c')
parquet_libraries += snappy
