/* Writes the values of a block's rows into their records. One thread has one of these. */
#ifndef FORMATS_TEXT_WRITE_ROWS_H
#define FORMATS_TEXT_WRITE_ROWS_H

#include "formats/text/write/plan.h"
#include "model/values/id_reader.h"

/* What all threads of a save share. */
struct splice {
    struct plan plan;
    uint32_t *positions; /* of the nodes, where ends are those and some node is gone; or NULL */
    char *relabelled;    /* by node slot: edges must name it differently; NULL if none is */
    struct style styles[SCOPE_COUNT];
    /* For nodes and edges, the record that new ones are modelled on, and the slots of those. */
    struct buffer models[SCOPE_GRAPH];
    size_t model_leads[SCOPE_GRAPH]; /* each model's buffer starts with its lead */
    struct buffer new_slots[SCOPE_GRAPH];
    bool follows_record[SCOPE_GRAPH]; /* the new ones do */
};

struct changed_column {
    const struct target *target;
    struct block *now;
    struct block *old; /* NULL if every row is written */
};

/* Starts with the first two set. */
struct row_writer {
    const struct splice *splice;
    enum scope scope;
    size_t index;
    struct buffer columns; /* struct changed_column */
    struct block *ends;
    struct id_reader ids[SCOPE_GRAPH];
    struct rewrite rewrite;
    struct buffer scratch;
};

/* Loads a block: all its columns for `new_records`, and otherwise those that may have changed. */
MUST_CHECK bool row_writer_load(struct row_writer *writer, size_t index, bool new_records,
                                struct error *err);
bool row_writer_changes(const struct row_writer *writer, uint32_t row);
/* Notes a row's changes in `rewrite.edits`, which was begun on the record. */
MUST_CHECK bool row_writer_apply(struct row_writer *writer, uint32_t row,
                                 const struct record *record, bool is_new, struct error *err);
void row_writer_free(struct row_writer *writer);

#endif
