unit_tests += {
  'adjacency': [files('test_adjacency.c'), model_dep],
  'column': [files('test_column.c'), model_dep],
  'encoding': [files('test_encoding.c'), model_dep],
  'name': [files('test_name.c'), model_dep],
  'number': [files('test_number.c'), model_dep],
  'parallel': [files('test_parallel.c'), model_dep],
  'value_round_trip': [files('test_value_round_trip.c'), model_dep],
  'value_text': [files('test_value_text.c'), model_dep],
}
