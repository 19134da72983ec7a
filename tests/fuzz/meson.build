fuzz_sources = files(
  'dice_edits.c',
  'harness.c',
  'pack.c',
  'same_graph.c',
  'target_bxnet.c',
  'target_csv.c',
  'target_edits.c',
  'target_file.c',
  'target_pajek.c',
  'target_parquet.c',
  'target_query.c',
  'target_xnet.c',
  'targets.c',
  'tree_text.c',
  'trial.c',
  'value_meaning.c',
)
fuzz_flags = []
if with_nexus
  fuzz_sources += files('target_nexus.c')
  fuzz_flags += '-DFUZZ_NEXUS'
endif
if with_annnet
  fuzz_sources += files('target_annnet.c')
  fuzz_flags += '-DFUZZ_ANNNET'
endif
fuzz_dep = declare_dependency(
  link_with: static_library('fuzz', fuzz_sources, c_args: fuzz_flags, dependencies: fs_dep),
  dependencies: fs_dep)

regressions = declare_dependency(
  compile_args: '-DREGRESSIONS="@0@"'.format(meson.current_source_dir() / 'regressions'))
unit_tests += {'fuzz_regressions': [files('test_regressions.c'), [fuzz_dep, regressions]]}

# This needs clang; tools/fuzz builds it.
executable('fuzzer', 'fuzzer.c', dependencies: fuzz_dep, link_args: '-fsanitize=fuzzer',
  build_by_default: false)
