model_sources += files(
  'convert.c',
  'fit_edges.c',
)
