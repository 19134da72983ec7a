# The calls that faults.c can fail, by the names that they have with 64-bit file offsets.
wrapped = [
  'malloc', 'calloc', 'realloc', 'strdup', 'strndup', 'pthread_create',
  'openat64', 'access', 'faccessat', 'memfd_create', 'flock',
  'pread64', 'pwrite64', 'copy_file_range', 'sync_file_range', 'fsync',
  'fstat64', 'fstatat64', 'statx', 'fchown', 'fchmod', 'futimens',
  'flistxattr', 'fgetxattr', 'fsetxattr', 'fremovexattr',
  'linkat', 'renameat2', 'unlinkat',
]
wrap_args = []
foreach name : wrapped
  wrap_args += '-Wl,--wrap=' + name
endforeach
faults_dep = declare_dependency(sources: files('faults.c'), link_args: wrap_args)

unit_tests += {
  'output': [files('io/test_output.c', 'fixture.c'), [formats_dep, faults_dep]],
  'source': [files('source/test_source.c', 'fixture.c'), [formats_dep, faults_dep]],
  'save_faults': [files('source/test_save_faults.c', 'fixture.c'), [formats_dep, faults_dep]],
}
subdir('bxnet')
subdir('xnet')
subdir('nexus')
