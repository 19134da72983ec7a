formats_sources += files(
  'document.c',
  'dot.c',
  'export.c',
  'fields.c',
  'parquet_pair.c',
  'svg.c',
)
