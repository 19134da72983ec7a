formats_sources += files(
  'edges.c',
  'fields.c',
  'headings.c',
  'network.c',
  'pajek.c',
  'parameters.c',
  'project.c',
  'sections.c',
  'vertices.c',
  'words.c',
)
