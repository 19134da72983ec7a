fs_sources += files(
  'control.c',
  'create.c',
  'handle.c',
  'listing.c',
  'lookup.c',
  'offline.c',
  'remove.c',
  'rename.c',
  'tree.c',
)
