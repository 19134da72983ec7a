formats_sources += files(
  'change.c',
  'conversion.c',
  'follow.c',
  'positions.c',
  'saved_view.c',
  'view_names.c',
)
