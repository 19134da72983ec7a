/* Opening a command's operand for reading: a source, or a tree in a mount. */
#ifndef TOOLS_CLI_OPEN_GRAPH_H
#define TOOLS_CLI_OPEN_GRAPH_H

#include "tools/cli/mounted.h"

#define TREE_AS_SOURCE_HELP                                                                        \
    "A mount, or a view or past graph in one, can stand for a source, with the ids that it "       \
    "shows.\n"                                                                                     \
    "--view takes a view of the graph, such as key/label/around/2/Valjean.\n"

/* The caller sets the first three, and the rest starts as 0. */
struct opened_graph {
    const char *path;
    const char *view; /* --view, or NULL */
    const struct notices *notices;

    struct graph *graph; /* with the ids that the tree shows; it may be a view's */
    const struct format *format;
    struct source *source; /* for a mount, NULL unless opened_graph_find_source has found it */

    /* Only for a tree in a mount: */
    char mounted_source[PATH_MAX];
    enum control_standing standing;
    struct identity origin;  /* see named_graph */
    struct buffer own_lines; /* of `info` */
};

/* After either, call opened_graph_close, whatever it returns. */
MUST_CHECK bool open_graph(struct opened_graph *opened, struct error *err);
/* What the tree at `path`, which is in a mount, would have shown when that was mounted. */
MUST_CHECK bool open_graph_as_mounted(struct opened_graph *opened, struct error *err);
/* For a caller that has set `graph` itself: replaces that with what `view` shows of it. */
MUST_CHECK bool opened_graph_apply_view(struct opened_graph *opened, struct error *err);
void opened_graph_close(struct opened_graph *opened);

/* Adds all lines of `info`. */
void opened_graph_describe(const struct opened_graph *opened, struct buffer *out);
/* For a mount, opens its source, for what that holds besides the graph; or says why it cannot. */
void opened_graph_find_source(struct opened_graph *opened);

/* The source itself, for which its mount point may stand. */
struct source *open_source(const char *path, const struct notices *notices, struct error *err);

#endif
