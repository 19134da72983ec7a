fs_sources += files(
  'control.c',
  'create.c',
  'handle.c',
  'listing.c',
  'lookup.c',
  'offline.c',
  'pin.c',
  'remove.c',
  'rename.c',
  'tree.c',
)
