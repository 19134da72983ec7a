#include "formats/nexus/engine/engine.h"

#include "formats/nexus/engine/chunks.h"
#include "formats/nexus/engine/fulltext.h"
#include "formats/nexus/extras.h"
#include "formats/nexus/gate.h"
#include "formats/nexus/probe.h"
#include "model/clock.h"
#include "model/rows.h"

#include <errno.h>
#include <stdlib.h>

const char *const engine_store_paths[STORE_COUNT + 1] = {
    [STORE_CATALOG] = CATALOG_PATH,
    [STORE_PROPERTIES] = "properties.store",
    [STORE_RELS] = "rels.store",
    [STORE_NODES] = "nodes.store",
};

static void destroy_engine(void *object)
{
    struct engine *engine = object;
    for (size_t i = 0; i < STORE_COUNT; i++)
        release(engine->stores[i]);
    for (size_t i = 0; i < SIDE_COUNT; i++)
        release(engine->sides[i]);
    release(engine->catalog);
    release(engine->offsets[SCOPE_NODES]);
    release(engine->offsets[SCOPE_EDGES]);
    buffer_free(&engine->gaps);
    buffer_free(&engine->losses);
    buffer_free(&engine->dangling);
    fulltext_free(&engine->fulltext);
    release(engine->container.graph);
    release(engine->container.origin);
    free(engine->container.chunks);
    free(engine);
}

struct engine *engine_new(struct error *err)
{
    struct engine *engine = calloc(1, sizeof *engine);
    if (!engine) {
        error_memory(err);
        return NULL;
    }
    shared_init(&engine->container.shared, destroy_engine);
    engine->container.format = &nexus_format;
    return engine;
}

bool engine_finish(struct engine *engine, struct error *err)
{
    struct container *container = &engine->container;
    for (size_t i = 0; i < STORE_COUNT; i++) {
        if (!engine->stores[i])
            continue;
        container->size += store_size(engine->stores[i]);
        container->modified = time_later(container->modified, store_modified(engine->stores[i]));
    }
    return chunks_list(engine, err);
}

static void describe(const struct container *container, struct buffer *out)
{
    const struct engine *engine = engine_of(container);
    buffer_printf(out, "layout: engine\nnode records: %ju\nrelationship records: %ju\n",
                  (uintmax_t)engine->counts[SCOPE_NODES], (uintmax_t)engine->counts[SCOPE_EDGES]);
    buffer_printf(out, "property bytes: %ju\njunk: %s\ncatalog: %s\n",
                  (uintmax_t)engine->entries_end, engine->has_junk ? "true" : "false",
                  engine->catalog ? "true" : "false");
    buffer_printf(out, "labels: %zu\ntypes: %zu\nconstraints: %zu\nfull-text indexes: %zu\n",
                  catalog_table(engine->catalog, "label_name_to_id").count,
                  catalog_table(engine->catalog, "type_name_to_id").count,
                  catalog_table(engine->catalog, "constraints").count,
                  fulltext_count(&engine_origin(engine)->fulltext));
}

static bool may_write(const struct folder *folder, struct error *err)
{
    return gate_may_write(folder, LOCK_PATH, engine_store_paths, err);
}

static bool exclude(const struct folder *folder, int *hold, struct error *err)
{
    return gate_exclude(folder, LOCK_PATH, hold, err);
}

/* The engine writes its stores through a map, which need not move their mtime; the log tells. */
static const char *const watched[] = {
    "nodes.store",      "rels.store", "properties.store", CATALOG_PATH, "wal.log",
    "indexes/fulltext", NULL,
};

/* Not auth/, audit/ or the other databases. */
static const char *const owned[] = {
    "nodes.store", "rels.store", "properties.store",         "catalog.mdb",
    "wal.log",     "indexes",    "adjacency.outgoing.store", "adjacency.incoming.store",
    JOURNAL_NAME,  NULL,
};

static const struct directory_format directory = {
    .watched = watched,
    .owned = owned,
    .probe = nexus_probe_engine,
    .open = engine_open,
    .build = engine_create,
    .patch = engine_save,
    .may_write = may_write,
    .exclude = exclude,
};

const struct format nexus_format = {
    .name = "nexus",
    .rules = &nexus_rules,
    .directory = &directory,
    .check = engine_check,
    .describe = describe,
    .list_extras = nexus_list_extras,
    .print_chunk = chunks_print,
};
