# Each folder adds entries to this: name -> [sources, dependencies].
unit_tests = {}

cmocka = dependency('cmocka', required: false)
if cmocka.found()
  foreach folder : ['model', 'formats', 'edit', 'bxnet', 'xnet', 'nexus', 'limits', 'fs', 'fuzz']
    if import('fs').exists(folder / 'meson.build')
      subdir(folder)
    endif
  endforeach
else
  # heliosfs builds without cmocka, but a test run that leaves out the units must not pass.
  test('cmocka', find_program('sh'), suite: 'unit',
    args: ['-c', 'echo "cmocka is missing; tools/test installs it" >&2; exit 1'])
endif

subdir('parquet')

foreach name, parts : unit_tests
  test(name, executable('test_' + name, parts[0], dependencies: [parts[1], cmocka]),
    suite: 'unit', timeout: 1200)
endforeach

test('pytest', find_program('../tools/pytest'), suite: 'black-box',
  env: {'HELIOSFS': heliosfs.full_path()}, depends: heliosfs, is_parallel: false, timeout: 0)
