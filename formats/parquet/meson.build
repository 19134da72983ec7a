formats_sources += files(
  'common/codec.c',
  'common/decimal.c',
  'common/flatbuffer.c',
  'common/json_tree.c',
  'common/runs.c',
  'common/schema.c',
  'common/thrift.c',
  'common/value.c',
  'read/assemble.c',
  'read/cursor.c',
  'read/delta.c',
  'read/hints.c',
  'read/lazy_column.c',
  'read/open.c',
  'read/page.c',
  'read/page_list.c',
  'read/table.c',
  'write/arrow_limits.c',
  'write/arrow_schema.c',
  'write/categories.c',
  'write/choose_type.c',
  'write/encode.c',
  'write/footer.c',
  'write/key_values.c',
  'write/leaf_writer.c',
  'write/retyping.c',
  'write/shape.c',
  'write/shred.c',
  'write/write.c',
)
formats_libraries += [dependency('libdeflate'), dependency('libzstd')]

# We write zstd, so only reading annnet's tables needs these. Shared, snappy would load libstdc++
# into every command.
unpackers = [
  meson.get_compiler('c').find_library('snappy', static: true, required: get_option('annnet')),
  dependency('liblz4', required: get_option('annnet')),
  dependency('libbrotlidec', required: get_option('annnet')),
]
if unpackers[0].found() and unpackers[1].found() and unpackers[2].found()
  formats_sources += files('common/unpackers.c')
  formats_libraries += unpackers
else
  formats_sources += files('common/unpackers_absent.c')
endif
