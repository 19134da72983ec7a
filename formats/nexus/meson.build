nexus_sources = files(
  'catalog.c',
  'census.c',
  'delta.c',
  'gate.c',
  'journal.c',
  'layout.c',
  'lmdb_job.c',
  'mapping.c',
  'object.c',
  'rules.c',
  'store.c',
)
subdir('engine')
subdir('spec')

nexus_libraries = [
  dependency('zlib'),
  dependency('lmdb', required: get_option('nexus')),
  dependency('libxxhash', version: '>=0.8', required: get_option('nexus')),
  # Debian's CRoaring comes with no pkg-config file.
  meson.get_compiler('c').find_library('roaring', has_headers: 'roaring/roaring.h',
    required: get_option('nexus')),
]

with_nexus = true
foreach library : nexus_libraries
  with_nexus = with_nexus and library.found()
endforeach
if with_nexus
  nexus_libraries += declare_dependency(compile_args: '-DWITH_NEXUS')
else
  nexus_sources = []
  nexus_libraries = []
endif
