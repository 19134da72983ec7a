/* An open directory in the specification's layout, and the calls that work on one. */
#ifndef FORMATS_NEXUS_SPEC_DATABASE_H
#define FORMATS_NEXUS_SPEC_DATABASE_H

#include "formats/format.h"
#include "formats/nexus/catalog.h"
#include "formats/nexus/mapping.h"
#include "formats/nexus/spec/records.h"

#include <stdio.h>

#define CATALOG_NAME "catalog.mdb"
#define LOG_NAME "wal.log"

enum index_kind {
    INDEX_BITMAP,
    INDEX_HNSW,
    INDEX_KINDS
};

struct database {
    struct container container;
    struct stores *stores;
    struct store *catalog_file; /* this, `catalog`, `log` and each index are NULL if missing */
    struct catalog *catalog;
    struct dictionary *keys;
    struct file *log;
    struct file *indexes[INDEX_KINDS][LABELS_MAX];
    struct column *vectors[LABELS_MAX]; /* NULL too where the index is damaged */
    uint64_t full_text_labels;          /* a bit for each label that has such an index */
    uint64_t live_property_bytes;
    uint64_t dangling; /* relationships in the store that have a deleted node as an end */
    bool packed;       /* rels.store has the present slots only; otherwise one record for each */
    bool is_blank;     /* from database_empty: it has never been a directory */
    struct buffer chunk_sources;
};

struct index_path {
    char text[40];
};

static inline struct index_path index_path(enum index_kind kind, unsigned label)
{
    struct index_path path;
    (void)snprintf(path.text, sizeof path.text,
                   kind == INDEX_BITMAP ? "indexes/label_%u.bitmap" : "indexes/hnsw_%u.bin", label);
    return path;
}

static inline struct index_path full_text_path(unsigned label)
{
    struct index_path path;
    (void)snprintf(path.text, sizeof path.text, "indexes/fulltext_%u.idx", label);
    return path;
}

/* database.c */
struct database *database_open(const struct folder *folder, struct error *err);
struct database *database_empty(struct error *err);
/* One that shares what no save changes with `old`. Set the rest, then call database_finish. */
struct database *database_successor(const struct database *old, const struct graph *graph,
                                    struct error *err);
MUST_CHECK bool database_finish(struct database *database, const struct folder *folder,
                                struct error *err);

/* rewrite.c: writes the stores that differ for `new`, and sets the fields about them. */
MUST_CHECK bool rewrite_stores(const struct database *old, struct database *new,
                               const struct folder *into, struct error *err);

/* save.c */
struct container *database_build(const struct container *current, const struct container *basis,
                                 const struct graph *graph, const struct folder *into,
                                 struct error *err);

/* chunks.c */
MUST_CHECK bool database_list_chunks(struct database *database, struct error *err);
bool database_print_chunk(const struct container *container, size_t index, size_t part,
                          struct buffer *out, struct error *err);

/* check.c */
bool database_check(const struct container *container, const struct notices *warnings,
                    struct error *err);

#endif
