/* The formats that this build knows. */
#ifndef FORMATS_REGISTRY_H
#define FORMATS_REGISTRY_H

#include "formats/format.h"

struct format_list {
    char text[200];
};

struct format_list format_list(void); /* their names, for people */
const struct format *format_named(const char *name, struct error *err);
/* The one called `name`, or if that is NULL, the one that the extension selects. */
const struct format *format_for_new(const char *name, const char *path, struct error *err);
/* By content alone. What is no graph is refused by saying what it is. */
struct container *format_open(struct file *file, const struct notices *notices, struct error *err);
/* Neither a graph nor anything else that we know of, even if gunzipped, so perhaps a table. */
bool format_is_unknown(const struct file *file);

const struct format *format_of_directory(int directory, const char *name, struct error *err);
/* Whether a new graph of this format at `path` is a directory. */
bool format_makes_directory(const struct format *format, const char *path);

#endif
