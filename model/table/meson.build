model_sources += files(
  'cells.c',
  'headings.c',
  'key_columns.c',
  'neo4j.c',
  'numerals.c',
  'start.c',
  'table.c',
)
