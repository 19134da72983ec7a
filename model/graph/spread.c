#include "model/graph/spread.h"

#include "model/graph/defaults.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>

/* The gaps hold `fill`. */
static bool spread_column(struct column **place, struct span present, struct cell fill,
                          struct error *err)
{
    const struct column *column = *place;
    struct column *spread = column_filled(column->type, present.size, fill, err);
    struct row_reader reader = {.column = column};
    struct block_builder builder = {.type = column->type};
    uint64_t next = 0;
    bool ok = spread;
    for (uint64_t slot = 0; ok && slot < present.size; slot++) {
        if (!present.data[slot]) {
            for (uint32_t i = 0; i < column->type.dimension; i++)
                block_builder_add(&builder, fill);
        } else if ((ok = row_reader_at(&reader, next, err))) {
            block_builder_add_row(&builder, reader.block, row_of(next++));
        }
        if (ok && (row_of(slot + 1) == 0 || slot + 1 == present.size)) {
            struct block *block = block_builder_finish(&builder, err);
            if ((ok = block))
                column_set_block(spread, slot / BLOCK_ROWS, block);
            release(block);
        }
    }
    block_builder_free(&builder);
    row_reader_free(&reader);
    if (ok) {
        spread->lineage = column->lineage;
        column_set_dictionary(spread, column->dictionary);
        graph_set_column(place, spread);
    }
    release(spread);
    return ok;
}

static bool move_endpoints(struct graph *graph, const struct buffer *node_slots, struct error *err)
{
    uint64_t *ends = rows_flatten(graph->endpoints, 0, err);
    for (uint64_t i = 0; ends && i < 2 * graph->endpoints->slots; i++) {
        if (ends[i] < slot_list_count(node_slots))
            ends[i] = slot_list_at(node_slots, ends[i]);
    }
    bool ok = ends && rows_unflatten(&graph->endpoints, ends, err);
    free(ends);
    return ok;
}

static bool spread_columns(struct graph *graph, enum scope scope, struct span present,
                           const struct rules *rules, struct error *err)
{
    static const uint64_t zero = 0;
    struct elements *elements = &graph->scopes[scope];
    elements->slots = present.size;
    bool ok =
        spread_column(&elements->present, present, (struct cell){&zero, 1, false}, err) &&
        (scope != SCOPE_EDGES ||
         spread_column(&graph->endpoints, present, (struct cell){&zero, sizeof zero, false}, err));
    for (size_t i = 0; ok && i < elements->attribute_count; i++) {
        struct attribute *attribute = &elements->attributes[i];
        ok = spread_column(&attribute->column, present,
                           default_cell(attribute->name, attribute->column->type, rules), err);
    }
    return ok;
}

static bool move_elements(struct graph **place, enum scope scope, struct span present,
                          const struct buffer *slots, const struct rules *rules, struct error *err)
{
    struct slot_moves moves = {0};
    moves.to[scope] = (const uint32_t *)(const void *)slots->data;
    struct graph *graph = graph_copy(*place, err);
    if (!graph || !spread_columns(graph, scope, present, rules, err) ||
        (scope == SCOPE_NODES && !move_endpoints(graph, slots, err))) {
        release(graph);
        return false;
    }
    if (!(graph = rules_follow(rules, *place, graph, moves, NULL, err)))
        return false;
    release(*place);
    *place = graph;
    return true;
}

bool graph_spread(struct graph **place, enum scope scope, struct span present,
                  const struct rules *rules, struct error *err)
{
    const struct elements *elements = &(*place)->scopes[scope];
    struct buffer slots = {0};
    for (uint64_t slot = 0; slot < present.size; slot++) {
        if (present.data[slot])
            slot_list_add(&slots, slot);
    }
    size_t count = slot_list_count(&slots);
    bool ok = buffer_ok(&slots, err) &&
              ((count == elements->count && count == elements->slots) ||
               error_set(err, ESTALE, "the number of %s has changed", scope_name(scope)));
    if (ok && count > 0 && slot_list_at(&slots, count - 1) >= count)
        ok = move_elements(place, scope, present, &slots, rules, err);
    buffer_free(&slots);
    return ok;
}
