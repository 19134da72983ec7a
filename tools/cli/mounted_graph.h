/* The graph that a tree in a mount shows, read from the mount's daemon. */
#ifndef TOOLS_CLI_MOUNTED_GRAPH_H
#define TOOLS_CLI_MOUNTED_GRAPH_H

#include "tools/cli/open_graph.h"

/*
 * Fills in `opened`, but for its source, from the directory `opened->path`. The graph stays as it
 * is now, whatever edits follow. ENOTTY if the daemon is too old to give it.
 */
MUST_CHECK bool mounted_graph_open(struct opened_graph *opened, bool as_mounted, struct error *err);

#endif
