# Each folder adds entries to this: name -> [sources, dependencies].
unit_tests = {}

cmocka = dependency('cmocka', required: false)
if cmocka.found()
  foreach folder : ['formats', 'model', 'fs', 'limits', 'fuzz']
    subdir(folder)
  endforeach
else
  # heliosfs builds without cmocka, but a test run that leaves out the units must not pass.
  test('cmocka', find_program('sh'), suite: 'unit',
    args: ['-c', 'echo "cmocka is missing; tools/test installs it" >&2; exit 1'])
endif

subdir('formats/parquet')

foreach name, parts : unit_tests
  test(name, executable('test_' + name, parts[0], dependencies: [parts[1], cmocka]),
    suite: 'unit', timeout: 1200)
endforeach

test('pytest', find_program('../tools/pytest'), suite: 'black-box',
  env: {'HELIOSFS': heliosfs.full_path()}, depends: heliosfs, is_parallel: false, timeout: 0)
