formats_sources += files(
  'codec.c',
  'codec_bzip2.c',
  'codec_gzip.c',
  'codec_xz.c',
  'codec_zstd.c',
  'crc32c.c',
  'file.c',
  'folder.c',
  'gzip.c',
  'location.c',
  'metadata.c',
  'output.c',
  'pack.c',
  'unpack.c',
)
formats_libraries += [
  dependency('libzstd'),
  dependency('liblzma'),
  meson.get_compiler('c').find_library('bz2', has_headers: 'bzlib.h'),
]
