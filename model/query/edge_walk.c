#include "model/query/edge_walk.h"

#include "model/base/parallel.h"
#include "model/graph/edge_scan.h"
#include "model/graph/flags.h"

struct walk {
    const struct graph *graph;
    edge_visitor *visit;
    void *context;
};

static bool visit_block(void *context, size_t index, struct error *err)
{
    const struct walk *walk = context;
    struct block *present =
        column_block_in_pass(walk->graph->scopes[SCOPE_EDGES].present, index, err);
    if (!present)
        return false;
    struct edge_block edges;
    const char *flags = present->data;
    uint32_t count = 0;
    for (uint32_t row = 0, rows = flags_any(flags, present->rows) ? present->rows : 0; row < rows;
         row++) {
        edges.rows[count] = (uint16_t)row;
        count += flags[row] != 0;
    }
    edges.index = index;
    edges.count = count;
    release(present);
    if (edges.count == 0)
        return true;
    struct block *endpoints = edge_scan_block(walk->graph->endpoints, index, err);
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
