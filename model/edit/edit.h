/*
 * Edits. Each takes a graph and returns a new reference to the edited one, or NULL with the
 * reason. An edit that changes nothing returns the graph it was given, and every block and column
 * that it does not change stays shared.
 */
#ifndef MODEL_EDIT_EDIT_H
#define MODEL_EDIT_EDIT_H

#include "model/graph/adjacency.h"
#include "model/graph/rules.h"

enum form {
    FORM_COLUMN,     /* attrs/NAME of nodes or edges; makes the attribute if there is none */
    FORM_VALUE,      /* by-id/ID/attrs/NAME; graph/attrs/NAME, which makes it if there is none */
    FORM_CATEGORIES, /* categories/NAME */
    FORM_SCHEMA,
    FORM_TABLE,
    FORM_NODE_IDS,
    FORM_EDGE_LIST,
    FORM_SOURCE, /* edges/by-id/ID/source */
    FORM_TARGET,
    FORM_DIRECTED,
    /* These four say only what changes. Empty text is no edit. */
    FORM_UPDATE,       /* a table of some rows and columns, of nodes or edges */
    FORM_REMOVE,       /* ids of nodes or edges */
    FORM_MERGE,        /* groups of nodes */
    FORM_REMOVE_WHERE, /* a query on nodes or edges */
};

/* The file that the text is for. */
struct edit_target {
    enum form form;
    enum scope scope;
    const char *name; /* the attribute's real name, where the form has one */
    uint64_t slot;
    /* Where the attribute is new: take this column's type, dictionary and lineage. May be NULL. */
    const struct column *like;
    /* Takes what edit_text guessed or filled in, even if it then refuses the text. May be NULL. */
    const struct notices *notices;
    /* In a key view, the attribute whose values name the nodes. Otherwise NULL. */
    const char *key;
    /* For the edge list, node ids and tables: the text is only the lines to add, with no header. */
    bool appended;
    /* For FORM_TABLE: the blocks whose rows stay as they are, and are not in the text. May be NULL.
     */
    const bool *unchanged_blocks;
    /*
     * For an update that was printed from a table with types, one for each column; of dimension 0
     * where the cells decide. The text is then a header and plain rows, which count from line 1.
     */
    const struct type *types;
};

/* Empty text in such a table, where an empty cell is a null. */
#define TYPED_EMPTY_CELL "\"\""

/*
 * `text` is the file's whole new content, in any encoding. Too few lines set err->incomplete.
 * Where lines are left out that might bear on its encoding or its decimal mark, it is refused.
 */
struct graph *edit_text(const struct graph *graph, const struct edit_target *target,
                        struct span text, const struct rules *rules, struct error *err);

/* Checks a file as it is written, and refuses a complete line that no later text could mend. */
struct line_checker; /* retains the graph and copies the target */
struct line_checker *line_checker_new(const struct graph *graph, const struct edit_target *target,
                                      const struct rules *rules, struct error *err);
/* `text` is all of the file so far, and begins with the text of the previous call. */
MUST_CHECK bool line_checker_feed(struct line_checker *checker, struct span text,
                                  struct error *err);
void line_checker_free(struct line_checker *checker);

/* `to` must not exist. */
struct graph *edit_rename_attribute(const struct graph *graph, enum scope scope, const char *from,
                                    const char *to, const struct rules *rules, struct error *err);
struct graph *edit_drop_attribute(const struct graph *graph, enum scope scope, const char *name,
                                  struct error *err);
struct graph *edit_add_node(const struct graph *graph, uint64_t slot, const struct rules *rules,
                            struct error *err);
/* For a graph with string ids. The node gets the slot of structure_fresh_id. */
struct graph *edit_add_named_node(const struct graph *graph, struct span id,
                                  const struct rules *rules, struct error *err);
/* A node takes its edges with it. */
struct graph *edit_remove_element(const struct graph *graph, enum scope scope, uint64_t slot,
                                  struct error *err);
/* The same, without a pass over all edges. `adjacency` fits the graph. */
struct graph *edit_remove_indexed_node(const struct graph *graph, uint64_t slot,
                                       struct adjacency *adjacency, struct error *err);

/* Whether `after` lacks an element, id, attribute or label that `before` has. */
MUST_CHECK bool edit_removes(const struct graph *before, const struct graph *after, bool *removes,
                             struct error *err);

/*
 * Makes in `current` the change that led from `base` to `edited`. Where `current` changed the same
 * thing differently, or the two changes do not fit together, refuses with EBUSY.
 */
struct graph *edit_rebase(const struct graph *base, const struct graph *edited,
                          const struct graph *current, const struct rules *rules,
                          struct error *err);

#endif
