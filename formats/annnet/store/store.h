/*
 * A store as it was opened: its tables, and which node or edge each of their rows is about.
 *
 * annnet calls whatever an edge can join an entity: a node, or another edge. Every distinct entity
 * id has a node slot, and every row of the table of edges an edge slot. Edge entities and
 * placeholder edges have slots that are not present. Tables load on first use, under the store's
 * lock, and never change afterwards.
 */
#ifndef FORMATS_ANNNET_STORE_STORE_H
#define FORMATS_ANNNET_STORE_STORE_H

#include "formats/annnet/store/cells.h"
#include "formats/annnet/store/layout.h"
#include "formats/parquet/parquet.h"

#include <pthread.h>

#define NO_SLOT UINT32_MAX
#define NO_LAYER (-1)
#define ACTIVE_SLICE 0 /* its code */

/* A table with its rows matched to slots. One that is absent has no rows. */
struct an_table {
    struct table_form form;
    struct parquet_table *parquet;
    uint64_t rows;
    struct cells *columns; /* each empty until it is asked for */
    uint32_t *slots;       /* of each row; NO_SLOT where its key names nothing */
    uint32_t *first; /* the rows of slot s are grouped[first[s]] up to grouped[first[s + 1]] */
    uint32_t *grouped;
    bool aligned; /* row i is about slot i, for every slot */
};

struct row_range {
    const uint32_t *at;
    const uint32_t *end;
};

struct store {
    struct shared shared;
    pthread_mutex_t lock; /* recursive */
    struct bundle bundle;
    enum layout layout;
    bool directed;
    bool has_matrix;
    struct error matrix_fault; /* if its code is set: why a matrix that is there is not used */
    size_t aspects;            /* coordinates in a layer; 0 if the graph has no layers */
    bool split;                /* a node has an entity for each of its layers */
    uint64_t slots[SCOPE_COUNT];
    struct buffer listed[SCOPE_GRAPH];   /* a flag for each slot that is present */
    struct dictionary *ids[SCOPE_COUNT]; /* slot and id; for SCOPE_GRAPH those of slices */
    struct hyper_ends *hyper_ends;
    struct dictionary *layers;    /* each as compact JSON */
    struct store *converted_from; /* for a blank one: the store whose edges it takes, or NULL */
    /* The tables that are the authority on these, in this layout. */
    enum table_name entities, edges, ends, weights, directions;
    struct an_table tables[TABLE_COUNT];
};

/* Takes over `bundle`, also when it fails. */
struct store *an_store_open(struct bundle *bundle, struct error *err);

struct parquet_table *an_parquet_open(const struct bundle *bundle, const struct an_member *member,
                                      struct error *err);
/* Opens a table without matching its rows: only `form`, `parquet` and `rows` are set. */
struct an_table *an_table_open(struct store *store, enum table_name name, struct error *err);
const struct an_table *an_table_get(struct store *store, enum table_name name, struct error *err);
/* PARQUET_NO_COLUMN if there is none. Knows the older spellings of columns. */
size_t an_table_find(const struct an_table *table, const char *column);
const struct cells *an_table_cells_at(struct store *store, enum table_name name, size_t column,
                                      struct error *err);
/* A column that is absent is all missing. Refuses values of another sort than `type`. */
const struct cells *an_table_cells(struct store *store, enum table_name name, const char *column,
                                   struct type type, struct error *err);

static inline struct row_range an_rows_of(const struct an_table *table, uint64_t slot)
{
    return (struct row_range){table->grouped + table->first[slot],
                              table->grouped + table->first[slot + 1]};
}

/* The slot's last row, which is the one that counts; past the end if there is none. */
static inline uint64_t an_row_of(const struct an_table *table, uint64_t slot)
{
    struct row_range rows = an_rows_of(table, slot);
    return rows.at < rows.end ? rows.end[-1] : table->rows;
}

static inline bool an_listed(const struct store *store, enum scope scope, uint64_t slot)
{
    return slot < store->slots[scope] && store->listed[scope].data[slot];
}

/* The column of `store->edges` that gives an edge's column in the matrix. */
static inline const char *an_column_index_name(const struct store *store)
{
    return store->layout == LAYOUT_C ? "col_idx" : "idx";
}

/* For nodes and slices; for edges only after an_store_index_edges. */
uint32_t an_slot_of(const struct store *store, enum scope scope, struct span id);
MUST_CHECK bool an_store_index_edges(struct store *store, struct error *err);
void an_table_free(struct an_table *table);

#endif
