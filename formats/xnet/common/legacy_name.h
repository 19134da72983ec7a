/* Legacy attribute names: some encode a type (NAME__category), and two columns have none. */
#ifndef FORMATS_XNET_COMMON_LEGACY_NAME_H
#define FORMATS_XNET_COMMON_LEGACY_NAME_H

#include "model/graph/graph.h"

#define LEGACY_MISSING_LABEL "__NA__"

/* The kind of a string block that is stored under `*name`, which becomes the attribute's name. */
enum kind xnet_legacy_name_read(struct span *name);
/* The name that an attribute of this kind is stored under. */
void xnet_legacy_name_print(struct buffer *out, const char *name, enum kind kind);

struct implied_name {
    char text[32];
};

/*
 * What the name block (nodes) or the third column of the edge list (edges) is called: the first of
 * its names that no attribute has. `own`, which may be NULL, counts as free.
 */
struct implied_name xnet_implied_name(const struct graph *graph, enum scope scope, const char *own);

#endif
