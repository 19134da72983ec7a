fs_sources += files(
  'append_log.c',
  'draft.c',
  'draft_commit.c',
  'held_refusal.c',
  'inode.c',
  'open_edit.c',
  'recent_calls.c',
  'recent_reads.c',
  'refusal.c',
  'state.c',
  'status.c',
  'unlink_create.c',
)
