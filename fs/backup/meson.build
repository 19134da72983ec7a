fs_sources += files(
  'keep.c',
  'prune.c',
  'rescue.c',
  'restore.c',
  'state_folder.c',
)
