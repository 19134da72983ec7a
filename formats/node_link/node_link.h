/* Node-link JSON in its dialects. docs/formats/json.md says how it maps to the tree. */
#ifndef FORMATS_NODE_LINK_NODE_LINK_H
#define FORMATS_NODE_LINK_NODE_LINK_H

#include "formats/text/text_format.h"

/* The first letters of keys. */
#define KEY_MEMBER 'm' /* of the node's or edge's object */
#define KEY_INNER 'a'  /* of an object in that: graphology's `attributes`, or the file's `graph` */

#define DIRECTION_KEY "mundirected" /* graphology's */

/* parse.c */
bool node_link_probe(struct span head);
struct step node_link_cut(struct cutter *cutter, struct span rest);
bool node_link_parse(struct parsed *parsed, struct span text, struct error *err);
bool node_link_is_compact_value(struct span text);

/* read.c */
extern const struct dialect dialect_by_id, dialect_by_key, dialect_by_name, dialect_by_position,
    dialect_by_position_with_ids;
const struct dialect *node_link_reconsider(const struct layout *layout, enum misfit misfit);
/* The last member with that name. */
uint32_t node_link_member(const struct parsed *parsed, uint32_t object, const char *name);
uint32_t node_link_list(const struct parsed *frame, enum scope scope); /* of nodes or edges */
/* The name of the member that holds the attributes of the graph, or in graphology of anything. */
const char *node_link_holder(const struct layout *layout);
/* Whether only the numbers that happen to occur show that the ends are positions. */
bool node_link_is_doubtful(const struct layout *layout);
void node_link_list_fields(struct record *record, uint32_t part);
bool node_link_interpret(struct layout *layout, const struct notices *notices, struct error *err);
void node_link_print_json(struct record *record, const struct field *field, struct buffer *out);

/* put.c */
bool node_link_declare(struct plan *plan, struct edits *frame, struct error *err);
bool node_link_put(struct rewrite *rewrite, struct span key, const struct field *old,
                   struct spelled value, struct error *err);

/* node_link.c: for edits where nodes have ids, for those where they have none, and for write.c. */
extern const struct rules node_link_rules;
extern const struct rules node_link_positional_rules;
extern const struct rules node_link_write_rules;

/* write.c: a new file */
bool node_link_write(const struct graph *graph, struct output *output, struct error *err);

#endif
