formats_sources += files(
  'document.c',
  'dot.c',
  'export.c',
  'fields.c',
  'packed_rows.c',
  'parquet_pair.c',
  'svg.c',
)
