formats_sources += files(
  'backup.c',
  'create.c',
  'directory.c',
  'locked_file.c',
  'preview.c',
  'replace_directory.c',
  'replace_file.c',
  'replace_in_place.c',
  'source.c',
)
