unit_tests += {
  'column_edits': [files('test_column_edits.c', 'workbench.c'), model_dep],
  'edit_faults': [files('test_edit_faults.c', 'workbench.c'), [model_dep, faults_dep]],
  'line_checker': [files('test_line_checker.c', 'workbench.c'), model_dep],
  'partial_edits': [files('test_partial_edits.c', 'workbench.c'), model_dep],
  'rebase': [files('test_rebase.c', 'workbench.c'), model_dep],
  'schema_edits': [files('test_schema_edits.c', 'workbench.c'), model_dep],
  'string_ids': [files('test_string_ids.c', 'workbench.c'), model_dep],
  'table_edits': [files('test_table_edits.c', 'workbench.c'), model_dep],
  'write_back': [files('test_write_back.c', 'workbench.c'), model_dep],
}
