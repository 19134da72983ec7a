fs_sources += files(
  'operations.c',
  'serve.c',
)
