model_sources += files(
  'cells.c',
  'headings.c',
  'keys.c',
  'neo4j.c',
  'numerals.c',
  'start.c',
  'table.c',
)
