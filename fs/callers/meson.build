fs_sources += files(
  'process.c',
  'writers.c',
)
