formats_sources = files('chunk_name.c', 'format.c', 'not_a_graph.c', 'registry.c')
formats_libraries = [model_dep, dependency('zlib')]
subdir('io')
subdir('source')
subdir('helios')
subdir('bxnet')
subdir('xnet')
subdir('gt')
subdir('parquet')
subdir('export')
subdir('update')
subdir('parquet_graph')
subdir('text')
subdir('xml')
subdir('graphml')
subdir('gexf')
subdir('gml')
subdir('node_link')
subdir('import')
subdir('csv')
subdir('pajek')
subdir('annnet')
formats_sources += annnet_sources
subdir('nexus')
formats_sources += nexus_sources

formats_libraries += nexus_libraries + annnet_libraries
formats_dep = declare_dependency(
  link_with: static_library('formats', formats_sources,
    dependencies: formats_libraries),
  dependencies: formats_libraries)
