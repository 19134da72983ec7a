formats_sources += files(
  'crc32c.c',
  'file.c',
  'folder.c',
  'gzip.c',
  'location.c',
  'metadata.c',
  'output.c',
)
