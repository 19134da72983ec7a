/*
 * Writes the next version of one table. Rows about removed elements are dropped, and ids follow a
 * rename; the callbacks of a `struct reviser` do the rest. Cells and columns that they do not set
 * are carried over exactly, and an unchanged table is not written. Failure is sticky.
 */
#ifndef FORMATS_ANNNET_SAVE_REVISION_H
#define FORMATS_ANNNET_SAVE_REVISION_H

#include "formats/annnet/save/plan.h"

/* What becomes of one column. */
struct amendment {
    const char *name; /* NULL: it is dropped */
    struct type type;
    struct buffer patches;       /* by rising row */
    const struct column *values; /* if set, by slot: for every row about an element of the graph */
    size_t saved_field;          /* in `saved`, the field whose type `values` must respect */
    enum parquet_kept kept;      /* of that field */
};

struct revision {
    struct plan *plan;
    enum table_name name;
    const struct an_table *table;
    struct error *err;
    bool ok;
    void *context; /* the reviser's own */

    /* The row in hand. */
    uint64_t row; /* in the old table; PARQUET_NULL_ROW if it is new */
    uint32_t slot;
    unsigned changes; /* for a new row, all of them */

    struct buffer sources;    /* `row` of each row so far */
    struct buffer slots;      /* and its `slot` */
    struct buffer amendments; /* for each old column, then for each new one */
    struct buffer bytes;      /* of the patches */
    struct buffer text;       /* for the reviser */
    bool changed;
    struct parquet_table *saved; /* as the last save left it; NULL until a column needs it */
};

struct reviser {
    unsigned concerns;
    /*
     * For a row whose slot has one of those changes: sets its cells, or returns false, having set
     * none, to drop it. Without `append` it is also offered a new row where such a slot has none.
     */
    bool (*revise)(struct revision *revision);
    /* For each slot with one of those changes, after the old rows: calls an_add_row as needed. */
    void (*append)(struct revision *revision);
    /* Optional, for a slot whose first row is dropped: whether its other rows move up to there. */
    bool (*gathers)(const struct revision *revision);
};

MUST_CHECK bool an_revise(struct plan *plan, enum table_name name, const struct reviser *reviser,
                          void *context, struct error *err);

/* an_revise in steps. Call an_revision_end whatever the others return. */
MUST_CHECK bool an_revision_begin(struct revision *revision, struct plan *plan,
                                  enum table_name name, struct error *err);
MUST_CHECK bool an_revision_run(struct revision *revision, const struct reviser *reviser);
/* For PARQUET_NO_COLUMN a new one. Valid until the next is added; NULL if memory ran out. */
struct amendment *an_amendment(struct revision *revision, size_t field);
MUST_CHECK bool an_revision_end(struct revision *revision, bool ok);

void an_add_row(struct revision *revision);
/* Each of these sets a cell of the row in hand, once at most, and makes the column if need be. */
void an_set(struct revision *revision, const char *column, struct type type, struct cell cell);
void an_set_text(struct revision *revision, const char *column, struct span text);
void an_set_word(struct revision *revision, const char *column, const char *word); /* or NULL */
void an_set_integer(struct revision *revision, const char *column, int64_t number);
void an_set_real(struct revision *revision, const char *column, double number);
void an_set_flag(struct revision *revision, const char *column, bool flag);
/* `name` is as for an_layer_cells, and must outlive the revision with "_id" added. */
void an_set_layer(struct revision *revision, const char *name, const char *name_id, int32_t layer);
#define AN_SET_LAYER(revision, name, layer) an_set_layer(revision, name, name "_id", layer)

static inline bool an_row_is_new(const struct revision *revision)
{
    return revision->row == PARQUET_NULL_ROW;
}

#endif
