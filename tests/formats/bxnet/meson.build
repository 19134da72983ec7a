foreach part : ['chunks', 'damage', 'save']
  unit_tests += {'bxnet_' + part: [files('test_' + part + '.c', 'sample.c'), formats_dep]}
endforeach
