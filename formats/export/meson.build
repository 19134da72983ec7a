formats_sources += files(
  'document.c',
  'dot.c',
  'export.c',
  'fields.c',
  'svg.c',
)
