model_sources += files(
  'picture.c',
)
