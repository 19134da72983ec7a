model_sources += files(
  'describe.c',
  'diff.c',
  'keys.c',
  'match.c',
  'match_edges.c',
  'pairing.c',
  'renumbering.c',
)
