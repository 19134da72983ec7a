model_sources += files(
  'convert.c',
)
