formats_sources += files(
  'document.c',
  'dot.c',
  'export.c',
  'fields.c',
  'graphml.c',
  'node_link.c',
  'parquet_pair.c',
  'svg.c',
)
