/* Writing a graph to a new path. It appears whole and synced or not at all, and replaces nothing.
 */
#ifndef FORMATS_SOURCE_CREATE_H
#define FORMATS_SOURCE_CREATE_H

#include "formats/format.h"
#include "formats/io/folder.h"
#include "formats/io/location.h"

struct new_source {
    const struct format *format;
    const struct graph *graph;
    int level;                    /* of compression */
    unsigned parts;               /* as in struct folder */
    const struct container *from; /* what the graph was converted from; may be NULL */
    const struct notices *notices;
};

/* EEXIST if something is there. The calls below check too; ask first to spare a long conversion. */
MUST_CHECK bool source_path_is_free(const char *path, struct error *err);
MUST_CHECK bool source_create_as(const char *path, const struct new_source *source,
                                 struct error *err);
MUST_CHECK bool source_create(const char *path, const struct format *format,
                              const struct graph *graph, struct error *err);
MUST_CHECK bool source_create_in(const struct location *location, const struct new_source *source,
                                 struct error *err);

#endif
