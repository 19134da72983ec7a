/* A folder of Parquet tables as it was opened, and what its saves have made of it. */
#ifndef FORMATS_PARQUET_GRAPH_STORED_H
#define FORMATS_PARQUET_GRAPH_STORED_H

#include "formats/directory_format.h"
#include "formats/export/export.h"
#include "formats/parquet_graph/node_index.h"

/* An element that is not in the part that it was opened in: a new one, or in another partition. */
struct guest {
    uint32_t slot;
    int32_t host; /* a code of `paths` */
};

struct placement {
    struct dictionary *paths; /* of the opened parts, and then of new ones; NULL if no guests */
    struct buffer guests;     /* by rising slot */
};

struct stored {
    struct container container;
    /* These three only in the one that was opened. Without a vertex table, its `parts` are NULL. */
    struct id_columns ids[SCOPE_GRAPH];
    struct node_index *nodes;
    size_t notes_part; /* of the edges */

    struct placement placements[SCOPE_GRAPH];
};

static inline const struct stored *stored_origin(const struct container *container)
{
    return (const struct stored *)container_origin(container);
}

extern const struct format parquet_format;
extern const struct rules parquet_edit_rules;
extern const struct naming parquet_naming;
/* The names that the tables of a scope can have, ending in NULL. */
extern const char *const parquet_table_names[SCOPE_GRAPH][5];

/* open.c */
struct stored *stored_new(struct error *err);
struct container *parquet_graph_open(const struct folder *folder, struct error *err);
MUST_CHECK bool parquet_graph_check(const struct container *container,
                                    const struct notices *warnings, struct error *err);

/* save.c */
struct container *parquet_graph_build(const struct container *current,
                                      const struct container *basis, const struct graph *graph,
                                      const struct folder *into, struct error *err);

/* export.c */
MUST_CHECK bool parquet_graph_write(const struct container *from, const struct graph *graph,
                                    const struct folder *folder, struct error *err);

/* write_file.c: progress is counted in rows, of which other files have had `rows_before`. */
MUST_CHECK bool parquet_graph_write_file(const struct folder *folder, const char *path,
                                         struct parquet_plan plan, uint64_t rows_before,
                                         uint64_t total, struct error *err);

#endif
