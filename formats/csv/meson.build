csv_sources = files(
  'columns.c',
  'csv.c',
  'decode.c',
  'heading.c',
  'numerals.c',
  'roster.c',
  'sheet.c',
  'start.c',
)
