fs_sources += files(
  'commit.c',
  'history.c',
  'reading.c',
  'save.c',
  'save_notices.c',
  'snapshot.c',
  'transaction.c',
  'undo.c',
  'views.c',
  'volume.c',
)
