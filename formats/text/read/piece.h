/* A stretch of the file with whole records, which one thread parses while a file is opened. */
#ifndef FORMATS_TEXT_READ_PIECE_H
#define FORMATS_TEXT_READ_PIECE_H

#include "formats/text/common/syntax.h"
#include "formats/text/read/node_names.h"

/* Starts an id that is no string, where the syntax tells those apart. No UTF-8 text has it. */
#define NOT_A_STRING '\xff'

struct found_record {
    struct record_place place;
    enum scope scope;
};

struct piece {
    /* From the cutter: */
    uint64_t offset;
    struct buffer text;
    struct buffer records; /* struct found_record */

    /* From piece_parse. Slots count from the piece's first node and edge. */
    struct stored_scope scopes[SCOPE_GRAPH];
    struct buffer node_ids;    /* a name list */
    struct buffer ends;        /* as in the layout */
    struct buffer unresolved;  /* a name list, for the ends that are UNRESOLVED */
    struct buffer edge_hashes; /* a uint64_t for each edge that has a string for an id */
    uint64_t extras;
    bool has_utf8;

    enum misfit misfit;
    uint64_t fault; /* an offset in the file */
    struct error error;
};

/* Takes the first name from a name list, where each follows its size. */
static inline struct span name_list_next(struct span *list)
{
    struct span name = {list->data + sizeof(uint32_t), load_u32(list->data)};
    *list = span_after(*list, sizeof(uint32_t) + name.size);
    return name;
}

/* `nodes` has the ids from earlier pieces. A failure sets `misfit`. */
void piece_parse(struct piece *piece, const struct layout *layout, const struct node_names *nodes);
void piece_free(struct piece *piece);

/* Counts the fields of a record that has just been listed, under the keys of `stored`. */
MUST_CHECK bool fields_note(struct record *record, struct stored_scope *stored, uint64_t offset,
                            struct error *err);

#endif
