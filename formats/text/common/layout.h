/*
 * What is known of an opened file: where each node and edge lies in it, and how their values make
 * columns.
 *
 * A *record* is the text of one node or edge. The *frame* is the file without its records, and
 * serves as the record of the graph itself. A record has *fields*, each stored under a *key*: one
 * letter of the syntax's choosing, and a name. The fields of one or more keys make a column.
 */
#ifndef FORMATS_TEXT_COMMON_LAYOUT_H
#define FORMATS_TEXT_COMMON_LAYOUT_H

#include "formats/io/file.h"
#include "formats/text/common/parts.h"
#include "model/graph/rules.h"

#define TEXT_CHUNK "text" /* the one file of chunks/ */
#define NO_COLUMN (-1)
#define NOT_NESTED UINT32_MAX
#define LENGTH_VARIES UINT32_MAX

/* Where a record lies. A slot without one has `size` 0. */
struct record_place {
    uint64_t start;
    uint32_t size;
    uint32_t lead; /* bytes before it that go with it: white space, and perhaps a comma */
};

/* A stretch of records that was taken out of the frame. */
struct cut {
    uint64_t at;    /* in the frame */
    uint64_t total; /* bytes of this stretch and of all before it */
};

/* A type that a file can declare for a key. */
struct declared_type {
    const char *name;
    enum kind kind;
    unsigned shapes; /* that a value may have, besides a blank */
    bool is_list;
};

struct stored_key {
    unsigned shapes;
    uint64_t first[SHAPE_COUNT]; /* where each of those is first seen */
    uint32_t length;             /* of its lists of numbers */
    char sample[32];             /* the start of its first value, for new ones to imitate */
    int32_t column;              /* NO_COLUMN: its fields stay in the bytes, and are not shown */
    uint32_t declaration;        /* a part of the frame, or NO_PART */
    bool redeclared;             /* there is another of that name */
    uint32_t fallback;           /* the same, for what an absent field reads as */
    const struct declared_type *type; /* NULL: none */
};

/* These come first among the columns of each scope. */
enum {
    COLUMN_ID,
    COLUMN_SOURCE,
    COLUMN_TARGET,
    FIRST_ATTRIBUTE,
};

struct stored_column {
    char *name;
    struct type type;
    unsigned shapes;
    int32_t key;            /* where new values go, or -1 */
    struct block *fallback; /* one row, which stands for an absent field; or NULL */
    uint64_t lineage;
    bool is_markup;    /* each value is a field's inner text as it is spelled */
    bool is_direction; /* an edge's own; its fallback is the graph's */
    bool is_nesting;   /* it has no key, and names the node whose record encloses this one */
    bool names_nodes;
    bool mixes_numbers; /* it has a key for whole numbers, and one for others */
};

struct stored_scope {
    struct buffer places;    /* by slot */
    struct buffer enclosing; /* by slot, a node's slot or NOT_NESTED; may end early */
    uint64_t first, last;    /* of the records that are not nested; their slots, if there are any */
    bool has_records;
    struct dictionary *key_names;
    struct buffer keys; /* by code */
    struct buffer columns;
};

/* How a file names its nodes and edges. */
struct dialect {
    const char *name;                 /* for `info`; NULL if the format has just one */
    const char *id_keys[SCOPE_GRAPH]; /* NULL: they have no ids */
    const char *end_keys[2];          /* source and target */
    bool ends_are_positions;
};

/* The key of one of the columns before FIRST_ATTRIBUTE, or NULL. */
static inline const char *dialect_key(const struct dialect *dialect, enum scope scope, int column)
{
    if (column == COLUMN_ID)
        return scope == SCOPE_GRAPH ? NULL : dialect->id_keys[scope];
    return scope == SCOPE_EDGES ? dialect->end_keys[column - COLUMN_SOURCE] : NULL;
}

/* Shared, and immutable once the file is open. */
struct layout {
    struct shared shared;
    const struct syntax *syntax;
    const struct dialect *dialect;
    const struct rules *rules;
    uint64_t serial;
    struct file *text; /* in UTF-8 */
    char encoding[48]; /* of the file, if `text` was converted from that; else empty */
    bool ascii_only;   /* new text must be spelled in ASCII */
    bool has_utf8;     /* some text is UTF-8, and not just ASCII */
    bool crowded;      /* see struct style */
    bool directed;
    bool mixes_directions; /* the format can give an edge a direction of its own */
    bool has_edge_ids;
    uint64_t implied;       /* the last so many nodes have no record, as only edges name them */
    const char *pins_nodes; /* what names nodes but is no column, so none can go; or NULL */
    uint64_t extras;        /* parts of records that are no fields */
    struct buffer frame_text;
    struct parsed frame;
    struct buffer cuts;
    struct buffer ends; /* two uint32_t for each edge */
    struct stored_scope scopes[SCOPE_COUNT];
};

struct layout *layout_new(const struct syntax *syntax, const struct dialect *dialect,
                          struct error *err);

/* Of the file that a graph, or an edit of it, was opened from; NULL for another format's. */
const struct layout *layout_of(const struct graph *graph);

static inline uint64_t layout_slots(const struct layout *layout, enum scope scope)
{
    return layout->scopes[scope].places.size / sizeof(struct record_place);
}

static inline struct record_place layout_place(const struct layout *layout, enum scope scope,
                                               uint64_t slot)
{
    const struct record_place *places = (const void *)layout->scopes[scope].places.data;
    return slot < layout_slots(layout, scope) ? places[slot] : (struct record_place){0};
}

static inline struct endpoints layout_ends(const struct layout *layout, uint64_t slot)
{
    const uint32_t *ends = (const void *)layout->ends.data;
    return (struct endpoints){ends[2 * slot], ends[2 * slot + 1]};
}

static inline uint32_t layout_enclosing(const struct layout *layout, enum scope scope,
                                        uint64_t slot)
{
    const struct buffer *list = &layout->scopes[scope].enclosing;
    return slot < list->size / sizeof(uint32_t) ? load_u32(list->data + slot * sizeof(uint32_t))
                                                : NOT_NESTED;
}

static inline int32_t key_count(const struct stored_scope *stored)
{
    return (int32_t)(stored->keys.size / sizeof(struct stored_key));
}

static inline struct stored_key *key_at(const struct stored_scope *stored, int32_t code)
{
    return (struct stored_key *)(void *)stored->keys.data + code;
}

static inline struct span key_name(const struct stored_scope *stored, int32_t code)
{
    return dictionary_at(stored->key_names, (size_t)code).label;
}

static inline int32_t stored_column_count(const struct stored_scope *stored)
{
    return (int32_t)(stored->columns.size / sizeof(struct stored_column));
}

static inline struct stored_column *stored_column_at(const struct stored_scope *stored,
                                                     int32_t index)
{
    return (struct stored_column *)(void *)stored->columns.data + index;
}

/* The code of the key with that letter and name, or -1. */
int32_t key_find(const struct stored_scope *stored, char letter, struct span name);
/* Finds or adds the key. `name` starts with its letter. */
MUST_CHECK bool key_intern(struct stored_scope *stored, struct span name, int32_t *code,
                           struct error *err);
/* The same by letter and name. */
MUST_CHECK bool key_declare(struct stored_scope *stored, char letter, struct span name,
                            int32_t *code, struct error *err);
/* That key in any scope, or NULL. */
const struct stored_key *layout_key(const struct layout *layout, char letter, struct span name);
/* Counts a value of the key, which lies at `offset` of the file. */
void key_note(struct stored_key *key, enum shape shape, struct span text, uint64_t offset);
void key_merge(struct stored_key *key, const struct stored_key *later);
void scope_set_enclosing(struct stored_scope *stored, uint64_t slot, uint32_t node); /* in order */
void stored_scope_free(struct stored_scope *stored);

/* The fallback of a column of directions. */
struct block *direction_row(bool directed, struct error *err);

/* Where a byte of the frame is in the file. If records were cut there: before them, or after. */
uint64_t layout_file_offset(const struct layout *layout, uint64_t at, bool after);
uint64_t layout_line(const struct layout *layout, uint64_t offset);
/* These put "FILE:LINE: " before the message in `err`, and return false. */
bool layout_blame(const struct layout *layout, uint64_t offset, struct error *err);
bool layout_blame_frame(const struct layout *layout, uint32_t part, struct error *err);

#endif
