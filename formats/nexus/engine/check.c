/* `check`: verifies what opening did not. That has refused cycles and pointers out of range. */
#include "formats/nexus/engine/chains.h"
#include "formats/nexus/engine/constraints.h"
#include "formats/nexus/engine/log.h"
#include "formats/nexus/engine/losses.h"
#include "formats/nexus/mapping.h"
#include "model/graph/codes.h"
#include "model/graph/rows.h"

#include <errno.h>

static bool check_dangling(const struct engine *engine, struct error *err)
{
    if (engine->dangling.size == 0)
        return true;
    uint64_t id = slot_list_at(&engine->dangling, 0);
    return error_set(err, EIO,
                     "%s: byte %ju: relationship %ju is dangling: one of its nodes is gone (%zu in "
                     "all); delete it in Nexus, or add that node and remove it",
                     store_name(engine->stores[STORE_RELS]),
                     (uintmax_t)id * sizeof(struct rel_record), (uintmax_t)id,
                     slot_list_count(&engine->dangling));
}

static bool check_both_directions(const struct engine *engine, enum scope scope, struct error *err)
{
    const struct dictionary *names = mapping_tags(engine->container.graph, scope)->dictionary;
    struct catalog_table table = catalog_table(
        engine->catalog, scope == SCOPE_NODES ? "label_id_to_name" : "type_id_to_name");
    bool agree = table.count == dictionary_count(names);
    for (size_t i = 0; agree && i < table.count; i++) {
        struct catalog_row row = table.rows[i];
        struct span name;
        agree = row.key.size == sizeof(uint32_t) &&
                dictionary_label(names, (int32_t)load_u32(row.key.data), &name) &&
                span_equal(name, row.value);
    }
    return agree ||
           error_set(err, EIO, "%s: %s disagrees with the table of ids; restore it from a copy",
                     store_name(engine->stores[STORE_CATALOG]), table.name);
}

static bool warn_of_unnamed(const struct engine *engine, enum scope scope,
                            const struct notices *warnings, struct error *err)
{
    const struct graph *graph = engine->container.graph;
    const struct column *column = mapping_tags(graph, scope);
    bool ok = true;
    bool named = true;
    for (size_t index = 0; ok && named && index < blocks_for(column->slots); index++) {
        struct block *present = column_block(graph->scopes[scope].present, index, err);
        struct block *tags = present ? column_block_once(column, index, err) : NULL;
        ok = tags;
        for (uint32_t row = 0; ok && named && row < tags->rows; row++) {
            struct codes codes = codes_of_row(tags, row);
            for (size_t i = 0; named && present->data[row] && i < codes.count; i++)
                if (!(named = dictionary_label(column->dictionary, codes_at(codes, i),
                                               &(struct span){0})))
                    notice(warnings, "%s: the %s id %d is in use but has no name",
                           store_name(engine->stores[STORE_CATALOG]),
                           scope == SCOPE_NODES ? "label" : "type", codes_at(codes, i));
        }
        release(tags);
        release(present);
    }
    return ok;
}

bool engine_check(const struct container *container, const struct notices *warnings,
                  struct error *err)
{
    const struct engine *engine = engine_origin(engine_of(container));
    const struct graph *graph = engine->container.graph;
    struct records nodes = engine_records(engine, SCOPE_NODES);
    struct error beyond_repair;
    if (!losses_repairable(engine, &beyond_repair))
        notice(warnings, "%s", beyond_repair.message);
    else if (engine->has_junk)
        notice(warnings,
               "%s: it holds junk, which makes Nexus 2.x lose properties at its next start; any "
               "edit repairs it",
               store_name(engine->stores[STORE_PROPERTIES]));
    if (engine->databases.size > 0)
        notice(warnings,
               "the directory also holds other databases, which this does not check: %s; name "
               "each one's subdirectory",
               engine->databases.data);
    for (enum scope scope = 0; engine->catalog && scope < SCOPE_GRAPH; scope++)
        if (!check_both_directions(engine, scope, err) ||
            !warn_of_unnamed(engine, scope, warnings, err))
            return false;
    return losses_check(engine, err) && check_dangling(engine, err) &&
           chains_check_complete(nodes, engine_records(engine, SCOPE_EDGES), graph, err) &&
           (!engine->sides[SIDE_LOG] || log_check(engine->sides[SIDE_LOG], warnings, err)) &&
           (constraints_check(engine, NULL, graph, &(struct key_changes){0}, err) ||
            (err->code == EINVAL && error_prefix(err, "%s: ", store_name(nodes.store))));
}
