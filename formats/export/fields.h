/* The attributes of one scope, under the names that an export gives them. */
#ifndef FORMATS_EXPORT_FIELDS_H
#define FORMATS_EXPORT_FIELDS_H

#include "model/rules.h"

struct field {
    char *name;
    const struct column *column; /* borrowed */
};

struct fields {
    size_t count;
    struct field *list;
};

/* Whether the format itself gives this name a meaning. */
typedef bool name_test(enum scope scope, const char *name);

/*
 * A name that `rules` refuse is spelled as in the tree, and a reserved one follows "attrs/", as in
 * table.tsv. Call fields_free whatever this returns.
 */
MUST_CHECK bool fields_load(struct fields *fields, const struct graph *graph, enum scope scope,
                            const struct rules *rules, name_test *is_reserved, struct error *err);
void fields_free(struct fields *fields);

bool name_is_among(const char *name, const char *const *names); /* which end in NULL */

#endif
