/* An open directory in the engine layout, as of one save. */
#ifndef FORMATS_NEXUS_ENGINE_CONTAINER_H
#define FORMATS_NEXUS_ENGINE_CONTAINER_H

#include "formats/directory_format.h"
#include "formats/nexus/catalog.h"
#include "formats/nexus/engine/records.h"

#define CATALOG_PATH "catalog.mdb/data.mdb"
#define LOCK_PATH "catalog.mdb/lock.mdb"

/* In the order that a save writes them, so that what is pointed to comes before the pointer. */
enum store_name {
    STORE_CATALOG,
    STORE_PROPERTIES,
    STORE_RELS,
    STORE_NODES,
    STORE_COUNT,
};

/* The files that we only ever read. */
enum side_file {
    SIDE_LOG,
    SIDE_OUTGOING,
    SIDE_INCOMING,
    SIDE_COUNT,
};

/* Bytes that are no entry: junk where 2.x shortened one in place, or the remains of a lost one. */
struct gap {
    uint64_t previous; /* the entry before it; 0 if there is none */
    uint64_t start;
    uint64_t end;
    bool held_entry; /* it is not junk */
    bool blamed;     /* a loss names a node that points into it */
};

struct engine {
    struct container container;
    struct store *stores[STORE_COUNT]; /* the catalog's may be NULL */
    struct catalog *catalog;
    uint64_t counts[SCOPE_GRAPH];        /* of records */
    struct column *offsets[SCOPE_GRAPH]; /* of each element's entry, or 0 */
    uint64_t entries_end;
    bool has_junk;

    /* The rest is only in the container that was opened. */
    struct buffer gaps;              /* of struct gap; the last may start at `entries_end` */
    struct buffer losses;            /* see losses.h */
    struct buffer outdated;          /* see outdated.h */
    struct buffer dangling;          /* a slot list of live relationships that lack a node */
    uint64_t stray_pointers;         /* nodes whose prop_ptr leads to no entry of theirs */
    struct store *sides[SIDE_COUNT]; /* any may be NULL */
    struct buffer fulltext;          /* of struct fulltext_index */
    int fulltext_folder;             /* that holds them, or -1 */
    struct buffer databases;         /* the names of the others in the directory, as one text */
    bool has_unshown_keys;           /* that no attribute can stand for */
    bool has_accounts;               /* auth/ or audit/ */
};

struct engine *engine_new(struct error *err);
/* Once the stores, the catalog and the graph are set. */
MUST_CHECK bool engine_finish(struct engine *engine, struct error *err);

static inline const struct engine *engine_of(const struct container *container)
{
    return (const struct engine *)container;
}

static inline const struct engine *engine_origin(const struct engine *engine)
{
    return engine_of(container_origin(&engine->container));
}

static inline struct records engine_records(const struct engine *engine, enum scope scope)
{
    return (struct records){engine->stores[scope == SCOPE_NODES ? STORE_NODES : STORE_RELS], scope,
                            engine->counts[scope]};
}

static inline struct gap *engine_gaps(const struct engine *engine)
{
    return (struct gap *)engine->gaps.data;
}

static inline size_t engine_gap_count(const struct engine *engine)
{
    return engine->gaps.size / sizeof(struct gap);
}

extern const char *const engine_store_paths[STORE_COUNT + 1]; /* ends in NULL */

struct container *engine_open(const struct folder *folder, struct error *err);
bool engine_create(const struct container *from, const struct graph *graph,
                   const struct folder *into, struct error *err);
struct container *engine_save(const struct container *current, const struct graph *graph,
                              const struct folder *folder, struct error *err);
bool engine_check(const struct container *container, const struct notices *warnings,
                  struct error *err);

#endif
