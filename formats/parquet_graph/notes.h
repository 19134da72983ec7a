/*
 * What no row can hold is in the key-value metadata of an edge file: "directed", and
 * "graph/attrs/NAME" for each of the graph's attributes.
 */
#ifndef FORMATS_PARQUET_GRAPH_NOTES_H
#define FORMATS_PARQUET_GRAPH_NOTES_H

#include "formats/export/export.h"
#include "formats/parquet/parquet.h"

struct notes {
    struct parquet_note *list;
    size_t count;
    struct buffer *texts; /* two for each note */
};

/* Free the notes also when this fails. */
MUST_CHECK bool notes_make(struct notes *notes, const struct graph *graph,
                           const struct naming *naming, struct error *err);
void notes_free(struct notes *notes);
bool notes_own_key(struct span key);
bool notes_are_in(const struct parquet_table *table);
/* Sets the graph's direction and attributes. */
MUST_CHECK bool notes_read(const struct parquet_table *table, struct graph *graph,
                           struct error *err);

#endif
