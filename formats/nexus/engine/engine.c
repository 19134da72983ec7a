#include "formats/nexus/engine/engine.h"

#include "formats/nexus/engine/carry.h"
#include "formats/nexus/engine/chunks.h"
#include "formats/nexus/engine/fulltext.h"
#include "formats/nexus/extras.h"
#include "formats/nexus/gate.h"
#include "formats/nexus/journal.h"
#include "formats/nexus/probe.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <unistd.h>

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
