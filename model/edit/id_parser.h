/* Finds the slots that ids in a text name, and gives slots to new ids: numbers or strings. */
#ifndef MODEL_EDIT_ID_PARSER_H
#define MODEL_EDIT_ID_PARSER_H

#include "model/base/lines.h"
#include "model/edit/ids.h"
#include "model/graph/rows.h"
#include "model/graph/rules.h"
#include "model/graph/slot_set.h"
#include "model/values/id_reader.h"

/* One thread at a time. None of its calls sets err->line. */
struct id_parser {
    const struct graph *graph;
    enum scope scope;
    const struct rules *rules;
    struct id_reader reader; /* `ids` is NULL for numbers */
    struct row_reader present;
    struct row_reader present_in_whole;
    struct dictionary *added; /* new string ids, for the slots from `first_added` on */
    uint64_t first_added;
    uint64_t next_number; /* in a fresh id */
    struct id_reader nodes_by_id;
    struct buffer text;
    struct buffer nodes;
    struct slot_set listed; /* the slots that are present; loaded by id_parser_skip_plain */
};

/* Borrows `graph`, which must not change meanwhile. */
struct id_parser id_parser_for(const struct graph *graph, enum scope scope,
                               const struct rules *rules);
void id_parser_free(struct id_parser *parser);

/* Refuses a slot whose element is in the whole graph but not in this view of it. */
MUST_CHECK bool id_parser_check_shown(struct id_parser *parser, uint64_t slot, struct error *err);

/* An element's own id, which may be new. Adds it to `set`, and refuses one that is there. */
MUST_CHECK bool id_parser_claim(struct id_parser *parser, struct span text, struct id_set *set,
                                uint64_t *slot, struct error *err);
/* Gives the next slot a string id that is not escaped, and that no element has. */
MUST_CHECK bool id_parser_add(struct id_parser *parser, struct span id, uint64_t *slot,
                              struct error *err);
/* The same with an id that it makes up. A node of a key view gets none: its value will name it. */
MUST_CHECK bool id_parser_add_fresh(struct id_parser *parser, uint64_t *slot, struct error *err);
/* Gives the new ids, if any, to their slots, which `work` has by now. */
MUST_CHECK bool id_parser_store(const struct id_parser *parser, struct graph *work,
                                struct error *err);

/*
 * The slot that an id names, present or not, or else NO_ELEMENT. It refuses only a name that
 * several nodes of a key view share.
 */
MUST_CHECK bool id_parser_find(struct id_parser *parser, struct span text, uint64_t *slot,
                               struct error *err);
/* The same for a node or a side of a hyperedge. */
MUST_CHECK bool id_parser_find_end(struct id_parser *parser, struct span text, uint64_t *end,
                                   struct error *err);
/* Refuses an id unless its element is present. */
MUST_CHECK bool id_parser_require(struct id_parser *parser, struct span text, uint64_t *slot,
                                  struct error *err);
/*
 * A short cut for millions of those: passes over the lines that are plainly the numbers of present
 * elements, and adds them to `named` unless that is NULL. It refuses nothing.
 */
MUST_CHECK bool id_parser_skip_plain(struct id_parser *parser, struct lines *lines,
                                     const struct slot_set *named, struct error *err);

/* These take a parser for nodes. They refuse an unknown string, but not an unknown number. */
MUST_CHECK bool id_parser_end(struct id_parser *parser, struct span text, uint64_t *end,
                              struct error *err);
/* A line of edges/list. */
MUST_CHECK bool id_parser_pair(struct id_parser *parser, struct span line, struct endpoints *pair,
                               struct error *err);

#endif
