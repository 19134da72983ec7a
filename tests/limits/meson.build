unit_tests += {'drafts': [files('test_drafts.c'), fs_dep]}
if with_annnet
  unit_tests += {
    'annnet_faults': [files('test_annnet_faults.c', '../formats/fixture.c'), [fs_dep, faults_dep]],
  }
endif
