fs_sources += files(
  'children.c',
  'kinds.c',
  'place.c',
  'root.c',
  'scratch_name.c',
)
