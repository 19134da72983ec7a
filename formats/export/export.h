/* Formats that a graph can leave in, but not be read from. */
#ifndef FORMATS_EXPORT_EXPORT_H
#define FORMATS_EXPORT_EXPORT_H

#include "formats/source/create.h"

/* The context of both calls is a graph that convert_graph has fitted to `rules`. */
struct export_format {
    const char *name;
    const char *extensions[2]; /* without the dot; the second may be NULL */
    const struct rules *rules;
    struct creation creation;
};

extern const struct export_format graphml_export, dot_export, json_export, parquet_export;

/* The one called `name`, or if that is NULL, the one that the extension selects. May be NULL. */
const struct export_format *export_for_new(const char *name, const char *path);
void export_list(struct buffer *out); /* their names, for people */
MUST_CHECK bool export_create(const char *path, const struct export_format *format,
                              const struct graph *graph, struct error *err);

/* Rules that the exports share. */
bool export_allow_attribute(enum scope scope, const char *name, struct type type,
                            struct error *err);
bool export_allow_missing(struct type type);
bool export_allow_utf8(struct type type, struct span text, struct error *err);

#define EXPORT_RULES                                                                               \
    .allow_missing = export_allow_missing, .text_ids = true, .escapes_lost_text = true

#endif
