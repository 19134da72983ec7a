#include "formats/nexus/engine/engine.h"

#include "formats/nexus/engine/carry.h"
#include "formats/nexus/engine/chunks.h"
#include "formats/nexus/engine/fulltext.h"
#include "formats/nexus/extras.h"
#include "formats/nexus/gate.h"
#include "formats/nexus/probe.h"
#include "model/base/clock.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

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
    buffer_free(&engine->outdated);
    buffer_free(&engine->databases);
    if (engine->fulltext_folder >= 0)
        close(engine->fulltext_folder);
    fulltext_free(&engine->fulltext);
    container_destroy(&engine->container);
}

struct engine *engine_new(struct error *err)
{
    struct engine *engine = shared_new(sizeof *engine, destroy_engine, err);
    if (!engine)
        return NULL;
    engine->container.format = &nexus_format;
    engine->fulltext_folder = -1;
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
    const struct buffer *databases = &engine_origin(engine)->databases;
    if (databases->size > 0)
        buffer_printf(out, "other databases: %s\n", databases->data);
}

static bool may_write(const struct folder *folder, struct error *err)
{
    return gate_may_write(folder, LOCK_PATH, engine_store_paths, err);
}

static bool exclude(const struct folder *folder, int *hold, struct error *err)
{
    return gate_exclude(folder, LOCK_PATH, hold, err);
}

static uint64_t idle_stamp(const struct folder *folder)
{
    return gate_idle_stamp(folder, CATALOG_PATH, LOCK_PATH);
}

static bool same_bytes(const struct container *current)
{
    bool same = true;
    for (size_t i = 0; i < STORE_COUNT; i++)
        if (engine_of(current)->stores[i] && !store_same_bytes(engine_of(current)->stores[i]))
            same = false;
    return same;
}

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
    .landmark = "Nexus's nodes.store",
    .watched = watched,
    .owned = owned,
    .probe = nexus_probe_engine,
    .open = engine_open,
    .write = engine_create,
    .patch = engine_save,
    .may_write = may_write,
    .exclude = exclude,
    .idle_stamp = idle_stamp,
    .same_bytes = same_bytes,
};

const struct format nexus_format = {
    .name = "nexus",
    .rules = &nexus_rules,
    .directory = &directory,
    .check = engine_check,
    .describe = describe,
    .list_extras = nexus_list_extras,
    .tell_left_behind = carry_tell_left_behind,
    .print_chunk = chunks_print,
};
