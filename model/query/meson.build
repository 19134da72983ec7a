model_sources += files(
  'around.c',
  'components.c',
  'derived.c',
  'edge_walk.c',
  'nearest.c',
)
