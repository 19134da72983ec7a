/*
 * What a text format supplies: how its text is cut, parsed and spelled. Scanning, ids, types, lazy
 * columns and splicing are shared. layout.h explains the words.
 */
#ifndef FORMATS_TEXT_COMMON_SYNTAX_H
#define FORMATS_TEXT_COMMON_SYNTAX_H

#include "formats/text/common/edits.h"
#include "formats/text/common/record.h"
#include "model/edit/changes.h"

#define SEVERAL_GRAPHS "it has several graphs; the first is shown, and the others are kept"

/* The state of a pass that finds the records. It checks little: each piece is parsed later. */
struct cutter {
    unsigned depth;
    unsigned matched;  /* how many of those levels lead to records */
    enum scope scope;  /* of the records here */
    unsigned seen;     /* lists that were entered, as the syntax counts them */
    bool after_record; /* one came last, in this list */
    bool crowded;      /* see struct style */
    char prefix[32];   /* of XML names */
};

/* What a cutter took: a record after its lead, or with SCOPE_GRAPH some of the frame. */
struct step {
    enum scope scope;
    size_t lead;
    size_t size;       /* with the lead; 0 if the text ends too soon to tell */
    const char *fault; /* set to refuse the file, at the end of the lead */
};

/* Why a file did not read in a dialect. */
enum misfit {
    MISFIT_NONE,
    MISFIT_NO_IDS,      /* its first node has none */
    MISFIT_UNKNOWN_END, /* an edge's end is no node */
    MISFIT_OTHER,
};

/* An attribute of the graph that is being saved. */
struct target {
    const char *name;
    const struct column *column;
    int32_t from;             /* the stored column that it was, or NO_COLUMN */
    const struct column *old; /* that one as it was opened */
    bool renamed, retyped;    /* both are set if it is new */
    /* For `declare` to change, if it is either: */
    struct buffer key;            /* where values go, if not where they were */
    const struct block *fallback; /* borrowed */
    bool is_direction;
};

struct planned_scope {
    struct target *targets;
    size_t target_count;
    struct target **heirs; /* for each stored column; NULL if it was dropped */
    bool drops;            /* some column */
    struct turnover turnover;
};

/* How the graph that is being saved differs from the one that was opened. */
struct plan {
    const struct layout *layout;
    const struct graph *before, *after;
    struct planned_scope scopes[SCOPE_COUNT];
    struct buffer renamed;   /* a slot list of nodes */
    struct buffer rewired;   /* and one of edges */
    struct block *direction; /* the graph's, as a fallback */
};

/* A value, spelled as a number or bool is, but without a syntax's quotes and escapes. */
struct spelled {
    struct span text;
    enum shape shape;             /* SHAPE_TEXT for any string, and SHAPE_NESTED for JSON */
    const struct stored_key *key; /* that it goes under; NULL if that is new, or has a new type */
    bool unchanged;               /* only its key is new */
    bool is_direction;
    bool is_id;      /* or an end */
    bool other_node; /* it is an end, and not just a new name for the same one */
};

/* One record that is being changed. */
struct rewrite {
    const struct plan *plan;
    const struct record *record;
    bool is_new; /* `record` is only its model */
    struct edits edits;
};

struct syntax {
    const char *title; /* the format's name in messages */
    struct notation notation;
    const struct dialect *dialect; /* to try first */
    bool typed;           /* a number and a string look different, so that no types are declared */
    bool ids_keep_types;  /* the id 1 is not the id "1" */
    bool implies_nodes;   /* an edge may name a node that has no record */
    bool shares_list;     /* nodes and edges lie side by side */
    bool gathers_repeats; /* a json column shows all the fields that a record has for it */
    bool numbers_edges;   /* the first edges of a file get ids, as its schema may demand */
    bool reals_need_point;
    const char *nonfinite[3]; /* the spellings of nan, inf and -inf */
    const char *edge_key;     /* the attribute by which networkx tells parallel edges apart */

    /* Reading */

    /* The encoding that the start of a file names, if it can name one. */
    struct span (*stated_encoding)(struct span head);
    struct step (*cut)(struct cutter *cutter, struct span rest);
    bool (*parse)(struct parsed *parsed, struct span text, struct error *err);
    /* Calls record_add for each field in `part`, which for the frame is WHOLE_TEXT. */
    void (*list_fields)(struct record *record, uint32_t part);
    /* Another dialect to read the file in, or NULL. May itself be NULL. */
    const struct dialect *(*reconsider)(const struct layout *layout, enum misfit misfit);
    /* Reads the frame: sets the direction and the rules, and makes columns of the keys. */
    bool (*interpret)(struct layout *layout, const struct notices *notices, struct error *err);
    /* With `ids_keep_types`: whether this is the compact text of a value. */
    bool (*reads_as_value)(struct span text);
    /* Adds the value of a json column, whose last field this is. */
    void (*print_json)(struct record *record, const struct field *field, struct buffer *out);
    void (*describe)(const struct layout *layout, struct buffer *out); /* may be NULL */

    /* Saving. A refusal is EINVAL. */

    /* Brings the frame in step, and gives a key to each target that needs one. */
    bool (*declare)(struct plan *plan, struct edits *frame, struct error *err);
    /* The part of the frame that the first records go in, which is added if need be. */
    uint32_t (*list_for)(struct edits *frame, enum scope scope);
    void (*print_empty_record)(const struct layout *layout, enum scope scope, struct buffer *out);
    /* Stores a value under `key`. `old` is the field that it replaces, which may have another. */
    bool (*put)(struct rewrite *rewrite, struct span key, const struct field *old,
                struct spelled value, struct error *err);
    /* Checks a changed record as a whole. May be NULL. */
    bool (*finish)(struct rewrite *rewrite, struct error *err);
};

static inline void rewrite_remove(struct rewrite *rewrite, const struct field *field)
{
    for (; field; field = field->earlier)
        edits_remove(&rewrite->edits, field->part);
}

/* Whether its values stay under the keys that the file has for them. */
static inline bool target_stays(const struct target *target)
{
    return target && target->key.size == 0;
}

static inline void target_move(struct target *target, char letter, struct span name)
{
    buffer_add_char(&target->key, letter);
    buffer_add(&target->key, name.data, name.size);
    target->fallback = NULL;
}

#endif
