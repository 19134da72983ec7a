model_sources += files(
  'edit.c',
  'view.c',
)
