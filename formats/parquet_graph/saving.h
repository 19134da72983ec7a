/*
 * The steps of saving one table. What a part holds depends only on the graph and on the parts as
 * they were opened, so taking an edit back gives the first bytes. A part is written only if that
 * differs from what it held after the last save.
 */
#ifndef FORMATS_PARQUET_GRAPH_SAVING_H
#define FORMATS_PARQUET_GRAPH_SAVING_H

#include "formats/parquet_graph/notes.h"
#include "formats/parquet_graph/stored.h"

struct table_save {
    const struct stored *origin;
    enum scope scope;
    const struct graph *graph;
    const struct parts *parts; /* NULL if there was no vertex table */
    size_t part_count;
    size_t *ancestors;    /* of each attribute, among those that were opened */
    size_t *heirs;        /* the reverse */
    struct slot_set left; /* opened slots that are gone from their parts; may have no words */
    /* For each part and then each attribute and id column, whether it differs from the opened. */
    char *edited;
    const struct notes *notes; /* NULL: those that were opened hold */
    struct placement *placement;
    uint64_t rows_written, rows_to_write;
};

static inline const struct elements *opened_elements(const struct table_save *job)
{
    return &job->origin->container.graph->scopes[job->scope];
}

static inline const struct elements *saved_elements(const struct table_save *job)
{
    return &job->graph->scopes[job->scope];
}

/* The id columns count as columns after the attributes. */
static inline char *edited_flag(const struct table_save *job, size_t part, size_t column)
{
    return &job->edited[part * (saved_elements(job)->attribute_count + 2) + column];
}

/* differences.c: each list is of slots that both graphs have, and is added to `slots`. */

/* Those whose id, or for edges whose ends, would be written differently. */
MUST_CHECK bool ids_differ(const struct graph *before, const struct graph *after, enum scope scope,
                           struct buffer *slots, struct error *err);
bool schemas_differ(const struct elements *before, const struct elements *after);
/* Any slot that is new, gone or changed, in no order. The schemas must not differ. */
MUST_CHECK bool rows_differ(const struct graph *before, const struct graph *after, enum scope scope,
                            struct buffer *slots, struct error *err);

/* placing.c */

#define NO_HOME SIZE_MAX

/* The part that a slot was opened in. */
size_t home_of(const struct table_save *job, uint64_t slot);
/* Sets all from `ancestors` to `placement`, but for `notes`. Refuses what the table cannot take. */
MUST_CHECK bool place_elements(struct table_save *job, struct error *err);
/* The path of the part that has this guest. False if the slot is none. */
bool placement_find(const struct placement *placement, uint64_t slot, struct span *path);

/* write_part.c: `host` is a part that was opened, or a code of the placement's paths. */
MUST_CHECK bool write_part(struct table_save *job, size_t host, const struct buffer *guests,
                           const struct folder *into, const char *path, struct error *err);

#endif
