model_sources += files(
  'counterparts.c',
  'elements.c',
  'follow.c',
  'ids.c',
  'internal.c',
  'labels.c',
  'merge.c',
  'parallel_edges.c',
  'plan.c',
  'values.c',
)
