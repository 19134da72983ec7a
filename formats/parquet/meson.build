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
  'read/statistics.c',
  'read/table.c',
  'write/arrow_limits.c',
  'write/arrow_schema.c',
  'write/categories.c',
  'write/choose_type.c',
  'write/encode.c',
  'write/footer.c',
  'write/gather_statistics.c',
  'write/key_values.c',
  'write/leaf_writer.c',
  'write/retyping.c',
  'write/shape.c',
  'write/shred.c',
  'write/write.c',
)
formats_libraries += [dependency('libdeflate'), dependency('libzstd')]

# New tables are in zstd, so a small build can do without these. Shared, snappy would load libstdc++
# into every command.
more_codecs = [
  meson.get_compiler('c').find_library('snappy', static: true, required: get_option('annnet')),
  dependency('liblz4', required: get_option('annnet')),
  dependency('libbrotlidec', required: get_option('annnet')),
  dependency('libbrotlienc', required: get_option('annnet')),
]
if (more_codecs[0].found() and more_codecs[1].found() and more_codecs[2].found()
  and more_codecs[3].found())
  formats_sources += files('common/more_codecs.c')
  formats_libraries += more_codecs
else
  formats_sources += files('common/more_codecs_absent.c')
endif
