unit_tests += {'bounds': [files('test_bounds.c'), fs_dep]}
if with_annnet
  unit_tests += {
    'annnet_faults': [files('test_annnet_faults.c', '../formats/fixture.c'), [fs_dep, faults_dep]],
  }
endif
