fs_sources += files('content.c', 'neighbor_text.c', 'row_text.c', 'short_text.c',
  'unchanged_rows.c', )
