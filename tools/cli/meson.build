tools_sources += files(
  'arguments.c',
  'console.c',
  'job.c',
  'mounted.c',
  'mounted_graph.c',
  'open_graph.c',
  'outbox.c',
  'printout.c',
  'server.c',
  'settings.c',
)
