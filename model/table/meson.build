model_sources += files(
  'cells.c',
  'headings.c',
  'numerals.c',
  'start.c',
  'table.c',
)
