unit_tests += {
  'adjacency': [files('graph/test_adjacency.c'), model_dep],
  'flags': [files('graph/test_flags.c'), model_dep],
  'child': [files('picture/test_child.c'), model_dep],
  'column': [files('graph/test_column.c'), model_dep],
  'encoding': [files('base/test_encoding.c'), model_dep],
  'name': [files('values/test_name.c'), model_dep],
  'number': [files('base/test_number.c'), model_dep],
  'parallel': [files('base/test_parallel.c'), model_dep],
  'pipeline': [files('base/test_pipeline.c'), model_dep],
  'remote': [files('remote/test_remote.c'), model_dep],
  'value_round_trip': [files('values/test_value_round_trip.c'), model_dep],
  'value_text': [files('values/test_value_text.c'), model_dep],
}
subdir('edit')
subdir('query')
