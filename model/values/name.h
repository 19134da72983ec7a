/* Spells names and ids so that they can be file names, or stand in `schema` and table headers. */
#ifndef MODEL_VALUES_NAME_H
#define MODEL_VALUES_NAME_H

#include "model/graph/graph.h"

#define SPELLING_MAX 255
/* Marks a real attribute whose name, such as "_labels", the format uses for a column of its own. */
#define NAME_SHADOWED '\xff'

struct spelling {
    char text[SPELLING_MAX + 1];
};

struct spelling name_spell(const char *name);
/* For any bytes, even none, and with no regard for NAME_SHADOWED. */
struct spelling name_spell_bytes(struct span whole);
/* Undoes name_spell_bytes, unless that cut the name. `spelled` has at most SPELLING_MAX bytes. */
struct span name_unspell_bytes(struct span spelled, struct spelling *storage);
/* A hash of a name, and the same hash from its spelling, whether cut or not. */
uint64_t name_hash(struct span name);
uint64_t name_hash_of_spelling(struct span spelled);
/* The name that a new attribute spelled like this gets. Refuses an empty name and a NUL. */
MUST_CHECK bool name_unspell(struct span spelled, struct spelling *name, struct error *err);
/* The attribute spelled like this, or NULL. With `alias`, "label" also finds a lone "Label". */
const struct attribute *name_find(const struct elements *elements, struct span spelled, bool alias);
/* Indexes into `attributes`, sorted bytewise by spelling; the caller frees the array. */
size_t *name_schema_order(const struct elements *elements, struct error *err);
/* The table header of an attribute: its spelling, after "attrs/" if a key column has that name. */
void name_print_header(struct buffer *out, enum scope scope, const char *name);

#endif
