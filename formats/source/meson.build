formats_sources += files(
  'create.c',
  'directory.c',
  'locked_file.c',
  'replace_directory.c',
  'replace_file.c',
  'replace_in_place.c',
  'single_file.c',
  'source.c',
)
