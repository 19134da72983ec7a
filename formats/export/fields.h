/* The attributes of one scope, under the names that an export gives them. */
#ifndef FORMATS_EXPORT_FIELDS_H
#define FORMATS_EXPORT_FIELDS_H

#include "model/graph/rules.h"

struct field {
    char *name;
    const struct column *column; /* borrowed */
    bool serves_as_label; /* it is a Label with no label beside it, which viewers would look for */
};

struct fields {
    size_t count;
    struct field *list;
};

struct naming {
    const struct rules *rules;
    /* Whether the format itself gives this name a meaning. */
    bool (*is_reserved)(enum scope scope, const char *name);
    bool ignores_case; /* so of two names that differ only in that, the second is reserved */
};

/*
 * A name that `rules` refuse is spelled as in the tree, and a reserved one follows "attrs/", as in
 * table.tsv. Call fields_free whatever this returns.
 */
MUST_CHECK bool fields_load(struct fields *fields, const struct graph *graph, enum scope scope,
                            const struct naming *naming, struct error *err);
void fields_free(struct fields *fields);

bool name_is_among(const char *name, const char *const *names); /* which end in NULL */

#endif
