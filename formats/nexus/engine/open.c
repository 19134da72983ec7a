/* Opens a directory: finishes any save that was cut short, scans the stores, makes the graph. */
#include "formats/nexus/encryption.h"
#include "formats/nexus/engine/entries.h"
#include "formats/nexus/engine/fulltext.h"
#include "formats/nexus/engine/log.h"
#include "formats/nexus/engine/losses.h"
#include "formats/nexus/engine/neighbours.h"
#include "formats/nexus/engine/properties.h"
#include "formats/nexus/engine/scan.h"
#include "formats/nexus/gate.h"
#include "formats/nexus/journal.h"
#include "formats/nexus/probe.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static const char *const side_paths[SIDE_COUNT] = {
    [SIDE_LOG] = "wal.log",
    [SIDE_OUTGOING] = "adjacency.outgoing.store",
    [SIDE_INCOMING] = "adjacency.incoming.store",
};

static bool refuse_too_old(const char *name, const char *sign, struct error *err)
{
    return error_set(err, EIO,
                     "%s: %s, so it is from a Nexus before 0.11, which is too old; export the "
                     "graph and load it into a newer server",
                     name, sign);
}

static bool check_layout(const struct folder *folder, struct error *err)
{
    enum nexus_layout layout = nexus_layout_of(folder->descriptor);
    if (layout == NEXUS_MIXED)
        return error_set(err, EIO,
                         "%s: it mixes two layouts: the engine's properties.store, and the "
                         "specification's props.store, strings.store or catalog.mdb file; move "
                         "one of them away",
                         folder->name);
    return layout != NEXUS_TOO_OLD ||
           refuse_too_old(folder->name, "it has no properties.store", err);
}

static bool open_store(const struct folder *folder, const char *path, bool needed,
                       struct store **store, struct error *err)
{
    if ((*store = store_open(folder, path, err)))
        return nexus_check_unencrypted(*store, err);
    if (err->code == ENOENT && needed)
        return error_set(err, EIO, "%s/%s: it is missing; restore it from a copy", folder->name,
                         path);
    return err->code == ENOENT;
}

static bool recover(struct engine *engine, const struct folder *folder, struct error *err)
{
    int hold = -1;
    if (folder->writable && folder_has(folder->descriptor, JOURNAL_NAME) &&
        !gate_exclude(folder, LOCK_PATH, &hold, err))
        return false;
    bool ok = journal_recover(folder, engine->stores, STORE_COUNT, err);
    if (hold >= 0)
        close(hold);
    return ok;
}

static bool count_records(struct engine *engine, enum scope scope, struct error *err)
{
    const struct store *store = engine_records(engine, scope).store;
    uint64_t width = record_size(scope);
    uint64_t count = (store_size(store) + width - 1) / width;
    engine->counts[scope] = count;
    if (count > SLOTS_MAX)
        return error_set(err, EFBIG, "%s: it has more than %ju records; split the graph",
                         store_name(store), (uintmax_t)SLOTS_MAX);
    return count * width <= store_file_size(store) || store_size(store) > store_file_size(store) ||
           error_set(err, EIO, "%s: byte %ju: its last record is cut short; restore it from a copy",
                     store_name(store), (uintmax_t)store_file_size(store));
}

static bool check_first_entry(const struct store *properties, struct error *err)
{
    struct entry_walk walk = {.store = properties, .limit = FIRST_ENTRY};
    bool found;
    bool ok = entry_walk_next(&walk, &found, err) &&
              (!found || refuse_too_old(store_name(properties), "an entry starts at byte 0", err));
    entry_walk_free(&walk);
    return ok;
}

static bool complete_sums(const struct engine *engine, struct error *err)
{
    for (size_t i = 0; i < STORE_COUNT; i++)
        if (engine->stores[i] && !store_complete_sums(engine->stores[i], err))
            return false;
    return true;
}

/*
 * If the server is running, take the checksums before reading anything, so no write is missed. If
 * not, a reader skips them: it has no undo history to lose by opening again.
 */
static bool start_sums(const struct engine *engine, const struct folder *folder, struct error *err)
{
    bool idle = gate_idle_stamp(folder, CATALOG_PATH, LOCK_PATH) != 0;
    if (idle && !folder->writable)
        return true;
    for (size_t i = 0; i < STORE_COUNT; i++)
        if (engine->stores[i] && !store_start_sums(engine->stores[i], err))
            return false;
    return idle || complete_sums(engine, err);
}

static bool open_files(struct engine *engine, const struct folder *folder, struct error *err)
{
    bool ok = check_layout(folder, err);
    for (size_t i = 0; ok && i < STORE_COUNT; i++)
        ok = open_store(folder, engine_store_paths[i], i != STORE_CATALOG, &engine->stores[i], err);
    for (size_t i = 0; ok && i < SIDE_COUNT; i++)
        ok = open_store(folder, side_paths[i], false, &engine->sides[i], err);
    ok = ok && (!engine->sides[SIDE_LOG] || log_check_start(engine->sides[SIDE_LOG], err)) &&
         recover(engine, folder, err) && start_sums(engine, folder, err);
    for (size_t i = STORE_PROPERTIES; ok && i < STORE_COUNT; i++)
        ok = store_trim(engine->stores[i], err);
    return ok && check_first_entry(engine->stores[STORE_PROPERTIES], err) &&
           count_records(engine, SCOPE_NODES, err) && count_records(engine, SCOPE_EDGES, err) &&
           (!engine->stores[STORE_CATALOG] ||
            (engine->catalog = catalog_read(engine->stores[STORE_CATALOG], err))) &&
           fulltext_read(folder, &engine->fulltext, &engine->fulltext_folder, err) &&
           neighbours_find(engine, folder, err);
}

static bool add_tags(struct engine *engine, enum scope scope, struct error *err)
{
    struct dictionary *names = NULL;
    if (engine->catalog &&
        !(names = catalog_names(engine->catalog, scope == SCOPE_NODES ? "label" : "type",
                                store_name(engine->stores[STORE_CATALOG]), err)))
        return false;
    struct column *tags = records_tags(engine_records(engine, scope), names, err);
    bool ok = tags && graph_set_attribute(engine->container.graph, scope, mapping_tag_name(scope),
                                          tags, err);
    release(tags);
    release(names);
    return ok;
}

static bool add_columns(struct engine_scan *scan, const struct notices *notices, struct error *err)
{
    struct engine *engine = scan->engine;
    struct graph *graph = engine->container.graph;
    struct column *endpoints = records_endpoints(engine_records(engine, SCOPE_EDGES), err);
    bool ok = graph_take_column(&graph->endpoints, endpoints);
    for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++) {
        struct column *objects =
            entries_column(engine->stores[STORE_PROPERTIES], scope, engine->offsets[scope], err);
        ok = objects && properties_add(graph, scope, objects, &scan->census[scope], notices, err) &&
             add_tags(engine, scope, err);
        release(objects);
        /* One attribute is the labels or the types. */
        engine->has_unshown_keys |=
            graph->scopes[scope].attribute_count <= dictionary_count(scan->census[scope].keys);
    }
    return ok;
}

static void tell_oddities(const struct engine *engine, const struct folder *folder)
{
    if (!engine->catalog)
        notice(folder->notices, "%s: it has no catalog, so labels and types show as numbers",
               folder->name);
    losses_tell(engine, folder->notices);
    if (engine->dangling.size > 0)
        notice(folder->notices,
               "%s: relationships whose node is gone are not shown; there are %zu of them",
               folder->name, slot_list_count(&engine->dangling));
}

struct container *engine_open(const struct folder *folder, struct error *err)
{
    struct engine *engine = engine_new(err);
    struct engine_scan scan = {.engine = engine};
    bool ok = engine && open_files(engine, folder, err) &&
              (engine->container.graph = graph_new(true, err)) && scan_records(&scan, err) &&
              scan_entries(&scan, err) && losses_find(&scan, err) &&
              add_columns(&scan, folder->notices, err) && complete_sums(engine, err) &&
              engine_finish(engine, err);
    free(scan.pointers);
    census_free(&scan.census[SCOPE_NODES]);
    census_free(&scan.census[SCOPE_EDGES]);
    if (!ok) {
        release(engine);
        return NULL;
    }
    tell_oddities(engine, folder);
    return &engine->container;
}
