workbench = files('../edit/workbench.c')
unit_tests += {
  'nearest': [files('test_nearest.c'), model_dep],
  'queries': [files('test_queries.c') + workbench, [model_dep, faults_dep]],
}
