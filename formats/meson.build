formats_sources = files('format.c', 'not_a_graph.c', 'registry.c')
formats_libraries = [model_dep, dependency('zlib')]
subdir('io')
subdir('source')
subdir('helios')
formats_sources += helios_sources
subdir('bxnet')
subdir('xnet')
subdir('parquet')
formats_sources += parquet_sources
subdir('export')
subdir('csv')
subdir('annnet')
formats_sources += annnet_sources
subdir('nexus')
formats_sources += nexus_sources

formats_libraries += bxnet_libraries + xnet_libraries + nexus_libraries
formats_libraries += parquet_libraries + annnet_libraries
formats_dep = declare_dependency(
  link_with: static_library('formats', formats_sources + bxnet_sources + xnet_sources,
    dependencies: formats_libraries),
  dependencies: formats_libraries)
