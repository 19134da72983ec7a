nexus_sources = files(
  'catalog.c',
  'census.c',
  'delta.c',
  'encryption.c',
  'extras.c',
  'first_edit.c',
  'gate.c',
  'journal.c',
  'lmdb_job.c',
  'mapping.c',
  'object.c',
  'page_sums.c',
  'patch.c',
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
if not with_nexus
  nexus_sources = files('absent.c')
  nexus_libraries = []
endif
nexus_sources += files('probe.c')
