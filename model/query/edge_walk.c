#include "model/query/edge_walk.h"

#include "model/base/parallel.h"

struct walk {
    const struct graph *graph;
    edge_visitor *visit;
    void *context;
};

static bool visit_block(void *context, size_t index, struct error *err)
{
    const struct walk *walk = context;
    struct block *present = column_block(walk->graph->scopes[SCOPE_EDGES].present, index, err);
    if (!present)
        return false;
    struct edge_block edges = {.index = index};
    for (uint32_t row = 0; row < present->rows; row++) {
        edges.rows[edges.count] = (uint16_t)row;
        edges.count += present->data[row] != 0;
    }
    release(present);
    if (edges.count == 0)
        return true;
    struct block *endpoints = column_block(walk->graph->endpoints, index, err);
    if (!endpoints)
        return false;
    edges.endpoints = (const void *)endpoints->data;
    bool ok = walk->visit(walk->context, &edges, err);
    release(endpoints);
    return ok;
}

bool edge_walk(const struct graph *graph, edge_visitor *visit, void *context, struct error *err)
{
    struct walk walk = {graph, visit, context};
    return parallel_for(blocks_for(graph->scopes[SCOPE_EDGES].slots), visit_block, &walk, err);
}
