/* Opens a folder of tables. It reads the footers and the ids of the nodes, and leaves the rest. */
#include "formats/parquet_graph/notes.h"
#include "formats/parquet_graph/stored.h"
#include "model/base/parallel.h"

#include <errno.h>

/* So that a small graph with an edge to no vertex does not open at all. */
#define EDGES_CHECKED_AT_ONCE 250000

static void destroy_stored(void *object)
{
    struct stored *stored = object;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        id_columns_free(&stored->ids[scope]);
        release(stored->placements[scope].paths);
        buffer_free(&stored->placements[scope].guests);
    }
    release(stored->nodes);
    container_destroy(&stored->container);
}

struct stored *stored_new(struct error *err)
{
    struct stored *stored = shared_new(sizeof *stored, destroy_stored, err);
    if (stored) {
        stored->container.format = &parquet_format;
        stored->container.rules = &parquet_edit_rules;
    }
    return stored;
}

static bool open_table(struct stored *stored, const struct folder *folder, enum scope scope,
                       struct error *err)
{
    const char *found = NULL;
    for (const char *const *name = parquet_table_names[scope]; *name; name++) {
        if (found && folder_has(folder->descriptor, *name))
            return error_set(err, EINVAL, "%s: it has both %s and %s; move one of them away",
                             folder->name, found, *name);
        found = !found && folder_has(folder->descriptor, *name) ? *name : found;
    }
    if (!found)
        return scope == SCOPE_NODES || error_set(err, ENOENT, "%s: it has no edges", folder->name);
    struct parts *parts = parts_open(folder, found, err);
    bool ok = parts && id_columns_find(&stored->ids[scope], parts, scope, err);
    if (ok) {
        stored->container.size += parts->bytes;
        if (parts->modified.tv_sec >= stored->container.modified.tv_sec)
            stored->container.modified = parts->modified;
    }
    release(parts);
    return ok;
}

static bool add_attribute(struct stored *stored, enum scope scope, const char *name,
                          struct error *err)
{
    const struct id_columns *ids = &stored->ids[scope];
    if (id_columns_role(ids, name) < ids->count)
        return true;
    struct column *by_row = parts_column(ids->parts, name, err);
    struct column *column = by_row && scope == SCOPE_NODES
                                ? node_index_column(stored->nodes, by_row, err)
                                : retain(by_row);
    bool ok = column && graph_set_attribute(stored->container.graph, scope, name, column, err);
    release(column);
    release(by_row);
    return ok;
}

static bool add_attributes(struct stored *stored, enum scope scope, struct error *err)
{
    const struct parts *parts = stored->ids[scope].parts;
    bool ok = true;
    for (size_t i = 0; ok && parts && i < parts->list->table->field_count; i++)
        ok = add_attribute(stored, scope, parts->list->table->fields[i].name, err);
    for (size_t i = 0; ok && parts && i < parts->key_count; i++)
        ok = add_attribute(stored, scope, parts->keys[i], err);
    return ok;
}

static bool load_block(void *column, size_t index, struct error *err)
{
    struct block *block = column_block_once(column, index, err);
    release(block);
    return block;
}

static bool load_all(const struct column *column, struct error *err)
{
    return parallel_for(blocks_for(column->slots), load_block, (void *)column, err);
}

static bool read_graph(struct stored *stored, struct error *err)
{
    const struct id_columns *ends = &stored->ids[SCOPE_EDGES];
    const struct id_columns *ids =
        stored->ids[SCOPE_NODES].parts ? &stored->ids[SCOPE_NODES] : ends;
    const struct parts *edges = ends->parts;
    for (size_t i = edges->count; i-- > 0;)
        stored->notes_part = notes_are_in(edges->list[i].table) ? i : stored->notes_part;
    struct graph *graph = stored->container.graph = graph_new(true, err);
    return graph && id_columns_agree(ends, ids, err) &&
           (stored->nodes = node_index_new(ids, err)) &&
           node_index_fill(stored->nodes, &graph->scopes[SCOPE_NODES], err) &&
           elements_fill(&graph->scopes[SCOPE_EDGES], edges->rows, err) &&
           graph_take_column(&graph->endpoints, node_index_endpoints(stored->nodes, ends, err)) &&
           add_attributes(stored, SCOPE_NODES, err) && add_attributes(stored, SCOPE_EDGES, err) &&
           notes_read(edges->list[stored->notes_part].table, graph, err) &&
           (edges->rows > EDGES_CHECKED_AT_ONCE || load_all(graph->endpoints, err));
}

struct container *parquet_graph_open(const struct folder *folder, struct error *err)
{
    struct stored *stored = stored_new(err);
    if (stored && open_table(stored, folder, SCOPE_NODES, err) &&
        open_table(stored, folder, SCOPE_EDGES, err) && read_graph(stored, err))
        return &stored->container;
    release(stored);
    return NULL;
}

bool parquet_graph_check(const struct container *container, const struct notices *warnings,
                         struct error *err)
{
    (void)warnings;
    const struct graph *graph = container->graph;
    bool ok = load_all(graph->endpoints, err);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        for (size_t i = 0; ok && i < graph->scopes[scope].attribute_count; i++)
            ok = load_all(graph->scopes[scope].attributes[i].column, err);
    return ok;
}
