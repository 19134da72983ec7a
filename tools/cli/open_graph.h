/* Opening a command's operand for reading, where a mount point stands for its source. */
#ifndef TOOLS_CLI_OPEN_GRAPH_H
#define TOOLS_CLI_OPEN_GRAPH_H

#include "formats/source/source.h"

/*
 * If `graph` is not NULL, it gets a reference to the source's graph. For a mount point that graph
 * has the mount's ids, also where the saved file is renumbered.
 */
struct source *open_graph(const char *path, struct graph **graph, const struct notices *notices,
                          struct error *err);

#endif
