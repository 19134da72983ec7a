/* Finding the format for a name, a path or a file's content. registry.def lists the formats. */
#ifndef FORMATS_REGISTRY_H
#define FORMATS_REGISTRY_H

#include "formats/format.h"
#include "model/convert/convert.h"

#include <sys/types.h>

struct format_names {
    char text[400];
};

/* The names of those that pass `filter`, with commas between, for help and messages. */
struct format_names format_names(format_filter *filter);
/* The one called `name`, or if that is NULL, the one that the extension of `path` selects. */
const struct format *format_for_new(const char *name, const char *path, format_filter *filter,
                                    struct error *err);
/* The codec that a double extension such as .xnet.gz asks of this format, or NULL. */
const struct compression *format_codec_for_new(const struct format *format, const char *path);
/* Whether a new graph of this format at `path` is a directory. */
bool format_makes_directory(const struct format *format, const char *path);

/* These go by content, never by name. What is not a graph is refused by saying what it is. */
struct container *format_open(struct file *file, const struct notices *notices, struct error *err);
const struct format *format_of_directory(int directory, const char *name, struct error *err);
/* Refuses a directory that no format knows, a pipe or the like. Returns false. */
bool format_refuse_type(mode_t mode, const char *name, struct error *err);

/* Whether the file is for format_import, which format_open calls without options. */
bool format_is_imported(const struct file *file);
struct graph *format_import(struct import_file edges, struct import_file nodes,
                            const struct import_options *options, struct error *err);

/* Fits a graph to `to`, and lists in `conversion` what is lost. `from` is its container, or NULL.
 */
struct graph *format_convert(const struct graph *graph, const struct container *from,
                             const struct format *to, struct conversion *conversion,
                             struct error *err);

#endif
