parquet_sources = files(
  'arrow_read.c',
  'arrow_write.c',
  'assemble.c',
  'categories.c',
  'codec.c',
  'cursor.c',
  'decimal.c',
  'delta.c',
  'encode.c',
  'flatbuffer.c',
  'footer_write.c',
  'hints.c',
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

# We write zstd, so only reading annnet's tables needs these. Shared, snappy would load libstdc++
# into every command.
unpackers = [
  meson.get_compiler('c').find_library('snappy', static: true, required: get_option('annnet')),
  dependency('liblz4', required: get_option('annnet')),
  dependency('libbrotlidec', required: get_option('annnet')),
]
if unpackers[0].found() and unpackers[1].found() and unpackers[2].found()
  parquet_sources += files('unpackers.c')
  parquet_libraries += unpackers
else
  parquet_sources += files('unpackers_absent.c')
endif
