/* Decides whether an edge list's graph is directed. */
#include "formats/csv/build.h"

#include "model/graph/rows.h"

#include <inttypes.h>
#include <stdlib.h>

/* Gephi gives each edge its direction, in a column Type. */
struct edge_types {
    char *points; /* for each edge; NULL if there is no such column */
    uint64_t directed;
    uint64_t undirected;
};

static const struct column *type_column(const struct elements *edges)
{
    for (size_t i = 0; i < edges->attribute_count; i++) {
        const struct attribute *attribute = &edges->attributes[i];
        if (text_is(span_of(attribute->name), "type") &&
            type_equal(attribute->column->type, IDS_TYPE))
            return attribute->column;
    }
    return NULL;
}

/* Counts none if the column has any other word. As in Gephi, an edge without a type points. */
static bool read_types(const struct graph *graph, struct edge_types *types, struct error *err)
{
    struct row_reader reader = {.column = type_column(&graph->scopes[SCOPE_EDGES])};
    if (!reader.column)
        return true;
    bool ok = (types->points = bounded_malloc(reader.column->slots + 1)) || error_memory(err);
    for (uint64_t slot = 0; ok && slot < reader.column->slots; slot++) {
        const struct block *block = row_reader_at(&reader, slot, err);
        if (!(ok = block))
            break;
        struct cell cell = block_cell(block, row_of(slot));
        struct span word = text_trim((struct span){cell.data, cell.size});
        bool directed = text_is(word, "directed");
        bool undirected = text_is(word, "undirected") || text_is(word, "mutual");
        types->points[slot] = (char)!undirected;
        types->directed += directed;
        types->undirected += undirected;
        if (!directed && !undirected && word.size > 0) {
            types->directed = types->undirected = 0;
            break;
        }
    }
    row_reader_free(&reader);
    return ok;
}

static bool keep_mixed(struct graph *graph, const struct csv_sheet *edges,
                       const struct edge_types *types, struct error *err)
{
    if (!rules_direct_edges(edges->options->target) ||
        graph_attribute(graph, SCOPE_EDGES, EDGE_DIRECTION)) {
        notice(
            edges->options->notices,
            "%s: the graph is directed, and only the column Type tells its %" PRIu64
            " undirected edge%s from the others; GEXF and annnet give each edge its own direction",
            edges->name, types->undirected, types->undirected == 1 ? "" : "s");
        return true;
    }
    graph->mixes_directions = true;
    struct column *column = rows_column((struct type){KIND_BOOL, 1},
                                        graph->scopes[SCOPE_EDGES].slots, types->points, err);
    bool ok = column && graph_set_attribute(graph, SCOPE_EDGES, EDGE_DIRECTION, column, err);
    release(column);
    return ok;
}

bool csv_set_direction(struct graph *graph, const struct csv_sheet *edges, struct error *err)
{
    const struct import_options *options = edges->options;
    enum import_direction direction =
        options->direction ? options->direction : edges->claims.direction;
    struct edge_types types = {0};
    bool ok = direction || read_types(graph, &types, err);
    if (types.directed > 0 || types.undirected > 0)
        direction = types.directed > 0 ? IMPORT_DIRECTED : IMPORT_UNDIRECTED;
    if (ok && types.directed > 0 && types.undirected > 0)
        ok = keep_mixed(graph, edges, &types, err);
    free(types.points);
    bool forced = options->target->always_directed && !options->direction;
    if (forced && direction == IMPORT_UNDIRECTED)
        notice(options->notices,
               "%s: its edges are undirected, but in this format each points from its source to "
               "its target",
               edges->name);
    graph->directed = forced || direction == IMPORT_DIRECTED;
    return ok;
}
