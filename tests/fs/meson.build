unit_tests += {
  'state_folder': [files('backup/test_state_folder.c', '../formats/fixture.c'), fs_dep],
}
