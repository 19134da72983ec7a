formats_sources += files(
  'attributes.c',
  'csv.c',
  'direction.c',
  'elements.c',
  'heading.c',
  'matrix_market.c',
  'networkx.c',
  'preamble.c',
  'read.c',
  'sheet.c',
  'sides.c',
  'sif.c',
)
