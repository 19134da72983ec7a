foreach part : ['edits', 'mutations', 'new_files']
  unit_tests += {'xnet_' + part: [files('test_' + part + '.c', 'texts.c'), formats_dep]}
endforeach
