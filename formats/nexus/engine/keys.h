/* The catalog's property keys, and the constraints and indexes that refer to them by id. */
#ifndef FORMATS_NEXUS_ENGINE_KEYS_H
#define FORMATS_NEXUS_ENGINE_KEYS_H

#include "formats/nexus/engine/container.h"

#define CONSTRAINTS_TABLE "constraints"
#define CONSTRAINT_IDS_TABLE "constraint_id_to_key"
#define PROPERTY_INDEXES_TABLE "property_indexes"

/* What one save does to the keys. Starts as {0}. */
struct key_changes {
    struct dictionary *names; /* the catalog's, with those that the edits so far add */
    struct buffer fates;      /* of each key with a constraint or an index whose attribute went */
};

/* Adds the edits that let constraints and indexes follow a renamed attribute. */
MUST_CHECK bool keys_follow_renames(struct key_changes *changes, const struct engine *old,
                                    const struct graph *after, struct buffer *edits,
                                    struct error *err);
/* Then: the attribute that a key's constraints have moved to, or NULL. */
const char *keys_moved_to(const struct key_changes *changes, uint32_t key);
/* And those that register the key of each attribute that changed, for db.propertyKeys(). */
MUST_CHECK bool keys_register(struct key_changes *changes, const struct engine *old,
                              const struct graph *after, struct buffer *edits, struct error *err);
void keys_tell(const struct key_changes *changes, const struct folder *folder);
void key_changes_free(struct key_changes *changes);

/* Finds the label's id, followed by the key's, in a row of those three tables; or NULL. */
const char *keys_pair_of(struct catalog_table table, struct catalog_row row);

#endif
