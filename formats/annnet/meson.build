annnet_libraries = [
  dependency('libarchive', required: get_option('annnet')),
  dependency('blosc', required: get_option('annnet')),
  dependency('libzstd', required: get_option('annnet')),
]
with_annnet = annnet_libraries[0].found() and annnet_libraries[1].found() and annnet_libraries[2].found()

annnet_sources = files('probe.c')
if with_annnet
  annnet_sources += files(
    'annnet.c',
    'check.c',
    'chunks.c',
    'extras.c',
    'left_behind.c',
    'graph/attribute_names.c',
    'graph/columns.c',
    'graph/complete.c',
    'graph/graph_attributes.c',
    'graph/policies.c',
    'graph/rules.c',
    'graph/slices_column.c',
    'save/index_check.c',
    'save/new_store.c',
    'save/plan.c',
    'save/plan_edges.c',
    'save/plan_entities.c',
    'save/plan_slices.c',
    'save/revision.c',
    'save/save.c',
    'save/saved_type.c',
    'save/write_attributes.c',
    'save/write_edges.c',
    'save/write_entities.c',
    'save/write_manifest.c',
    'save/write_matrix.c',
    'save/write_policies.c',
    'save/write_slices.c',
    'store/archive.c',
    'store/bundle.c',
    'store/cells.c',
    'store/directory.c',
    'store/edge.c',
    'store/edge_reader.c',
    'store/gzip_input.c',
    'store/json_member.c',
    'store/layers.c',
    'store/layout.c',
    'store/matrix.c',
    'store/store.c',
    'store/table.c',
    'store/zarr_array.c',
    'store/zip_comments.c',
  )
else
  annnet_sources += files('absent.c')
  annnet_libraries = []
endif
