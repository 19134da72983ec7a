if with_nexus
  unit_tests += {
    'engine_crashes': [files('test_engine_crashes.c', '../fixture.c'),
      [formats_dep, faults_dep]],
    'spec_crashes': [files('test_spec_crashes.c', '../fixture.c'),
      [formats_dep, faults_dep]],
  }
endif
