/* GraphML. docs/formats/graphml.md says how it maps to the tree. */
#ifndef FORMATS_GRAPHML_GRAPHML_H
#define FORMATS_GRAPHML_GRAPHML_H

#include "formats/text/text_format.h"
#include "formats/xml/xml.h"

/* The first letters of keys. */
#define KEY_ATTRIBUTE '@' /* of the node or edge element */
#define KEY_DATA 'd'      /* a data element, by the id of its key */
#define KEY_ELSEWHERE 'x' /* such an id, where no column shows it: in a port, say */
#define KEY_FEATURE '!'   /* something that limits edits */

#define DIRECTION_KEY "@directed"

/* fields.c and keys.c */
void graphml_list_fields(struct record *record, uint32_t part);
bool graphml_interpret(struct layout *layout, const struct notices *notices, struct error *err);
/* Where a nested graph with that default direction has edges, or 0 if none does. */
uint64_t graphml_nested_edges(const struct layout *layout, bool directed);

/* declare.c and put.c */
bool graphml_declare(struct plan *plan, struct edits *frame, struct error *err);
bool graphml_put(struct rewrite *rewrite, struct span key, const struct field *old,
                 struct spelled value, struct error *err);

/* graphml.c: for edits. Other programs refuse graph-tool's vectors, so only its files get them. */
extern const struct rules graphml_rules;
extern const struct rules graphml_vector_rules;

/* write.c: a new file, which takes every type, as text if need be. */
extern const struct rules graphml_write_rules;
bool graphml_write(const struct graph *graph, struct output *output, struct error *err);

#endif
