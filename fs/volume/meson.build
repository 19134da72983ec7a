fs_sources += files(
  'commit.c',
  'history.c',
  'save.c',
  'save_notices.c',
  'snapshot.c',
  'transaction.c',
  'undo.c',
  'volume.c',
)
