/*
 * The catalog: an LMDB database with the names of labels, types and keys, and the constraints. It
 * is read from a copy, and changed by patching its data file like any store.
 */
#ifndef FORMATS_NEXUS_CATALOG_H
#define FORMATS_NEXUS_CATALOG_H

#include "formats/nexus/patch.h"
#include "model/graph/dictionary.h"

#define CATALOG_NAME_MAX 511 /* LMDB's longest key */

struct catalog_row {
    struct span key;
    struct span value;
};

struct catalog_table {
    const char *name;
    size_t count;
    const struct catalog_row *rows; /* sorted bytewise by key */
};

/* Shared and immutable. */
struct catalog {
    struct shared shared;
    size_t table_count;
    struct catalog_table *tables;
    struct catalog_row *rows;
    char *bytes;
};

struct catalog *catalog_read(const struct store *store, struct error *err);
/* Empty if there is no such table, or `catalog` is NULL. */
struct catalog_table catalog_table(const struct catalog *catalog, const char *name);
/* The names of "label", "type" or "key" ids, from KIND_name_to_id. `name` is for messages. */
struct dictionary *catalog_names(const struct catalog *catalog, const char *kind, const char *name,
                                 struct error *err);

/* `edits` is a buffer that starts empty. A table is made when it is first named. */
void catalog_add_table(struct buffer *edits, const char *table);
void catalog_put(struct buffer *edits, const char *table, struct span key, struct span value);
void catalog_delete(struct buffer *edits, const char *table, struct span key);
/* Adds what turns `before` into `after`, in KIND_name_to_id and KIND_id_to_name. */
void catalog_rename(struct buffer *edits, const char *kind, const struct dictionary *before,
                    const struct dictionary *after, bool big_endian_keys);

/* Makes the edits one transaction in `patch`, and returns what the catalog will hold then. */
struct catalog *catalog_patch(struct patch *patch, const struct buffer *edits, struct error *err);
/* Writes a data file at `path`: that of `from`, or an empty one if NULL, with the edits made. */
MUST_CHECK bool catalog_write(const struct folder *folder, const char *path,
                              const struct store *from, const struct buffer *edits,
                              struct error *err);

#endif
