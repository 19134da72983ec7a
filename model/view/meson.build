model_sources += files(
  'edit.c',
  'extract.c',
  'names.c',
  'names_store.c',
  'narrow.c',
  'view.c',
  'write_back.c',
)
