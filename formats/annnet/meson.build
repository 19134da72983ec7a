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
    'archive.c',
    'blank.c',
    'bundle.c',
    'cells.c',
    'check.c',
    'chunks.c',
    'columns.c',
    'complete.c',
    'directory.c',
    'edge.c',
    'edge_reader.c',
    'extras.c',
    'graph_attributes.c',
    'gzip_input.c',
    'indexes.c',
    'json_span.c',
    'layers.c',
    'layout.c',
    'left_behind.c',
    'plan.c',
    'plan_edges.c',
    'plan_entities.c',
    'plan_slices.c',
    'policies.c',
    'revision.c',
    'rules.c',
    'save.c',
    'saved_type.c',
    'sheet.c',
    'slices_column.c',
    'store.c',
    'write_attributes.c',
    'write_edges.c',
    'write_entities.c',
    'write_manifest.c',
    'write_matrix.c',
    'write_slices.c',
    'zarr.c',
    'zarr_array.c',
    'zip_comments.c',
  )
else
  annnet_sources += files('absent.c')
  annnet_libraries = []
endif
