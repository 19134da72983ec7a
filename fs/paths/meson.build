fs_sources += files(
  'place.c',
  'scratch_name.c',
)
