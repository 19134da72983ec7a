diff_sources = files(
  'cell.c',
  'describe.c',
  'diff.c',
  'match.c',
  'match_edges.c',
  'merge.c',
  'merge_apply.c',
  'pairing.c',
)
