/* New files and directories: durable and whole or not there at all, and never over an old one. */
#ifndef FORMATS_SOURCE_CREATE_H
#define FORMATS_SOURCE_CREATE_H

#include "formats/format.h"
#include "formats/io/folder.h"
#include "formats/io/location.h"

/* What to make. One of the two calls is set. */
struct creation {
    bool (*fill_file)(const void *context, struct output *output, struct error *err);
    bool (*fill_directory)(const void *context, const struct folder *folder, struct error *err);
    const void *context;
};

/* EEXIST if something is there. The calls below ask again; this one spares work before them. */
MUST_CHECK bool creation_possible(const char *path, struct error *err);
MUST_CHECK bool creation_make(const char *path, struct creation creation, struct error *err);

MUST_CHECK bool source_create(const char *path, const struct format *format,
                              const struct graph *graph, struct error *err);
MUST_CHECK bool source_create_in(const struct location *location, const struct format *format,
                                 const struct graph *graph, int level, struct error *err);

struct new_source {
    const struct format *format;
    const struct graph *graph;
    int level;
    const struct container *from; /* what the graph was converted from; may be NULL */
    const struct notices *notices;
};

MUST_CHECK bool source_create_as(const char *path, const struct new_source *source,
                                 struct error *err);

#endif
