fs_sources += files(
  'commit.c',
  'history.c',
  'save_notices.c',
  'snapshot.c',
  'volume.c',
)
