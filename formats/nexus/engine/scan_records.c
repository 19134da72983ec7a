/* Scans nodes.store and rels.store for the elements that are present, and checks their pointers. */
#include "formats/nexus/engine/chains.h"
#include "formats/nexus/engine/scan.h"
#include "formats/nexus/mapping.h"
#include "model/base/parallel.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>

#define DANGLING 2 /* in a block of `present`, until it is listed */

struct pass {
    struct engine_scan *scan;
    enum scope scope;
    atomic_uint_fast64_t live;
    atomic_bool dangling;
    atomic_bool links_forward; /* only then can there be a cycle */
};

static bool refuse_pointer(struct records records, uint64_t id, const char *field, uint64_t value,
                           struct error *err)
{
    return error_set(err, EIO,
                     "%s: byte %ju: the %s of %s %ju is %ju, which is out of range; "
                     "restore the directory from a copy",
                     store_name(records.store), (uintmax_t)(id * record_size(records.scope)), field,
                     mapping_noun(records.scope), (uintmax_t)id, (uintmax_t)value);
}

static bool scan_nodes(struct pass *pass, uint64_t first, const struct node_record *nodes,
                       struct block *present, struct error *err)
{
    const struct engine *engine = pass->scan->engine;
    struct records records = engine_records(engine, SCOPE_NODES);
    const struct store *properties = engine->stores[STORE_PROPERTIES];
    /* A chain may end in a record of zeros, which the count leaves out. */
    uint64_t links = engine->counts[SCOPE_EDGES] + 1;
    uint64_t bytes = store_file_size(properties) > store_size(properties)
                         ? store_file_size(properties)
                         : store_size(properties);
    for (uint32_t row = 0; row < present->rows; row++) {
        const struct node_record *node = &nodes[row];
        uint64_t pointer = pointer_or_zero(node->properties);
        if (!(present->data[row] = !(node->flags & RECORD_DELETED)))
            continue;
        if (pointer_or_zero(node->first_link) > links)
            return refuse_pointer(records, first + row, "first_rel_ptr", node->first_link, err);
        if (pointer != 0 && pointer >= bytes)
            return refuse_pointer(records, first + row, "prop_ptr", pointer, err);
        pass->scan->pointers[first + row] = pointer;
    }
    return true;
}

static bool scan_rels(struct pass *pass, uint64_t first, const struct rel_record *rels,
                      struct block *present, struct error *err)
{
    struct engine_scan *scan = pass->scan;
    struct records records = engine_records(scan->engine, SCOPE_EDGES);
    const struct elements *nodes = &scan->engine->container.graph->scopes[SCOPE_NODES];
    uint64_t entries_size = store_size(scan->engine->stores[STORE_PROPERTIES]);
    uint64_t whole = nodes->count == nodes->slots ? nodes->slots : 0;
    for (uint32_t row = 0, rows = present->rows; row < rows; row++) {
        const struct rel_record *rel = &rels[row];
        uint64_t link = pointer_or_zero(rel->next_link);
        if (link > records.count)
            return refuse_pointer(records, first + row, "next_src_ptr", link, err);
        if (link > first + row)
            pass->links_forward = true;
        if (!(present->data[row] = !(rel->flags & RECORD_DELETED)))
            continue;
        if (entry_is_past(rel->properties, entries_size))
            scan->rels_point_past = true;
        if (rel->type > INT32_MAX)
            return refuse_pointer(records, first + row, "type", rel->type, err);
        if ((rel->source >= whole && !scan_has(scan, SCOPE_NODES, rel->source)) ||
            (rel->target >= whole && !scan_has(scan, SCOPE_NODES, rel->target))) {
            present->data[row] = DANGLING;
            pass->dangling = true;
        }
    }
    return true;
}

static bool scan_block(void *context, size_t index, struct error *err)
{
    struct pass *pass = context;
    struct engine *engine = pass->scan->engine;
    struct records records = engine_records(engine, pass->scope);
    uint64_t first = (uint64_t)index * BLOCK_ROWS;
    struct block *present = block_new_fixed(PRESENT_TYPE, rows_in_block(records.count, index), err);
    void *block = present ? records_block(records, index, err) : NULL;
    bool ok = block && (pass->scope == SCOPE_NODES ? scan_nodes(pass, first, block, present, err)
                                                   : scan_rels(pass, first, block, present, err));
    if (ok) {
        uint32_t live = 0;
        for (uint32_t row = 0; row < present->rows; row++)
            live += present->data[row] & 1;
        pass->live += live;
        column_set_block(engine->container.graph->scopes[pass->scope].present, index, present);
    }
    free(block);
    release(present);
    return ok;
}

static bool list_dangling(struct engine *engine, struct error *err)
{
    const struct column *present = engine->container.graph->scopes[SCOPE_EDGES].present;
    for (uint64_t id = 0; id < present->slots; id++) {
        char *flag = &present->blocks[id / BLOCK_ROWS]->data[row_of(id)];
        if (*flag == DANGLING) {
            *flag = 0;
            slot_list_add(&engine->dangling, id);
        }
    }
    return buffer_ok(&engine->dangling, err);
}

static bool scan_scope(struct engine_scan *scan, enum scope scope, struct error *err)
{
    struct engine *engine = scan->engine;
    struct elements *elements = &engine->container.graph->scopes[scope];
    struct column *absent =
        column_filled(PRESENT_TYPE, engine->counts[scope], (struct cell){"", 1, false}, err);
    struct column *present = absent ? column_copy(absent, err) : NULL;
    release(absent);
    if (!present)
        return false;
    graph_set_column(&elements->present, present);
    release(present);
    elements->slots = engine->counts[scope];
    struct pass pass = {.scan = scan, .scope = scope};
    if (!parallel_for(blocks_for(elements->slots), scan_block, &pass, err))
        return false;
    elements->count = pass.live;
    return (!pass.dangling || list_dangling(engine, err)) &&
           (!pass.links_forward || chains_check_acyclic(engine_records(engine, scope), err));
}

bool scan_records(struct engine_scan *scan, struct error *err)
{
    scan->pointers = bounded_calloc(scan->engine->counts[SCOPE_NODES] + 1, sizeof *scan->pointers);
    return (scan->pointers || error_memory(err)) && scan_scope(scan, SCOPE_NODES, err) &&
           scan_scope(scan, SCOPE_EDGES, err);
}
