/* A graph's structure as marks and links. Only the blocks that hold its elements are loaded. */
#include "model/picture/scene.h"

#include "model/graph/rows.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static bool check_size(uint64_t nodes, uint64_t edges, const char *counting, struct error *err)
{
    return (nodes <= NODES_MAX && edges <= EDGES_MAX) ||
           error_set(err, EFBIG,
                     "%" PRIu64 " nodes and %" PRIu64 " edges%s are too many for a picture, which "
                     "holds %d and %d; draw a view, such as around/1/ID or where/'$degree > 100'",
                     nodes, edges, counting, NODES_MAX, EDGES_MAX);
}

static bool list_present(const struct elements *elements, struct buffer *slots, struct error *err)
{
    static const char none[BLOCK_ROWS];
    for (size_t index = 0; index < blocks_for(elements->slots); index++) {
        struct block *block = column_block(elements->present, index, err);
        if (!block)
            return false;
        uint32_t rows = memcmp(block->data, none, block->rows) != 0 ? block->rows : 0;
        for (uint32_t row = 0; row < rows; row++)
            if (block->data[row])
                slot_list_add(slots, index * BLOCK_ROWS + row);
        release(block);
    }
    return buffer_ok(slots, err);
}

struct edge {
    uint64_t slot;
    struct end_nodes ends[2];
    bool directed;
};

struct structure {
    struct buffer listed; /* slot lists */
    struct buffer nodes;  /* with the unlisted ones that edges end at */
    struct edge *edges;
    size_t edge_count;
    size_t hyperedges;
    size_t links;
};

static bool is_plain(const struct edge *edge)
{
    return edge->ends[0].count == 1 && edge->ends[1].count == 1;
}

static bool read_edges(const struct graph *graph, struct structure *found, struct error *err)
{
    struct buffer slots = {0};
    struct row_reader pairs = {.column = graph->endpoints};
    struct row_reader directions = {.column = graph_edge_directions(graph)};
    bool ok = list_present(&graph->scopes[SCOPE_EDGES], &slots, err) &&
              ((found->edges = calloc(slot_list_count(&slots) + 1, sizeof *found->edges)) ||
               error_memory(err));
    for (size_t i = 0; ok && i < slot_list_count(&slots); i++) {
        uint64_t slot = slot_list_at(&slots, i);
        ok = row_reader_at(&pairs, slot, err) &&
             (!directions.column || row_reader_at(&directions, slot, err));
        if (!ok)
            break;
        struct endpoints pair = endpoints_of_row(pairs.block, row_of(slot));
        struct cell own = directions.column ? block_cell(directions.block, row_of(slot))
                                            : (struct cell){.missing = true};
        struct edge *edge = &found->edges[found->edge_count++];
        *edge = (struct edge){
            slot,
            {end_nodes(graph->hyper_ends, pair.source), end_nodes(graph->hyper_ends, pair.target)},
            own.missing ? graph->directed : *(const char *)own.data != 0};
        found->hyperedges += !is_plain(edge);
        found->links += is_plain(edge) ? 1 : edge->ends[0].count + edge->ends[1].count;
    }
    row_reader_free(&pairs);
    row_reader_free(&directions);
    buffer_free(&slots);
    return ok;
}

static bool list_nodes(struct structure *found, struct error *err)
{
    struct buffer all = {0};
    buffer_add(&all, found->listed.data, found->listed.size);
    for (size_t i = 0; i < found->edge_count; i++)
        for (size_t side = 0; side < 2; side++)
            for (size_t k = 0; k < found->edges[i].ends[side].count; k++) {
                uint64_t slot = end_node(found->edges[i].ends[side], k);
                if (!slot_list_has(&found->listed, slot))
                    slot_list_add(&all, slot);
            }
    slot_list_sort(&all);
    for (size_t i = 0; i < slot_list_count(&all); i++)
        if (i == 0 || slot_list_at(&all, i) != slot_list_at(&all, i - 1))
            slot_list_add(&found->nodes, slot_list_at(&all, i));
    bool ok = buffer_ok(&all, err) && buffer_ok(&found->nodes, err);
    buffer_free(&all);
    return ok;
}

static uint32_t mark_of(const struct scene *scene, uint64_t slot)
{
    size_t low = 0;
    for (size_t high = scene->node_count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        if (scene->marks[middle].slot <= slot)
            low = middle;
        else
            high = middle;
    }
    return (uint32_t)low;
}

static void add_link(struct scene *scene, uint64_t slot, uint32_t from, uint32_t to, bool directed)
{
    scene->links[scene->link_count++] =
        (struct link){.slot = slot, .from = from, .to = to, .directed = directed};
    scene->marks[from].degree++;
    scene->marks[to].degree++;
}

static void add_edge(struct scene *scene, const struct edge *edge)
{
    if (is_plain(edge)) {
        add_link(scene, edge->slot, mark_of(scene, end_node(edge->ends[0], 0)),
                 mark_of(scene, end_node(edge->ends[1], 0)), edge->directed);
        return;
    }
    uint32_t hub = (uint32_t)scene->mark_count++;
    scene->marks[hub] = (struct mark){.kind = MARK_HYPEREDGE, .slot = edge->slot};
    for (size_t k = 0; k < edge->ends[0].count; k++)
        add_link(scene, edge->slot, mark_of(scene, end_node(edge->ends[0], k)), hub, false);
    for (size_t k = 0; k < edge->ends[1].count; k++)
        add_link(scene, edge->slot, hub, mark_of(scene, end_node(edge->ends[1], k)), true);
}

static bool fill(struct scene *scene, const struct structure *found, struct error *err)
{
    scene->node_count = slot_list_count(&found->nodes);
    scene->marks = calloc(scene->node_count + found->hyperedges + 1, sizeof *scene->marks);
    scene->links = calloc(found->links + 1, sizeof *scene->links);
    if (!scene->marks || !scene->links)
        return error_memory(err);
    for (size_t i = 0; i < scene->node_count; i++) {
        uint64_t slot = slot_list_at(&found->nodes, i);
        if (slot >= scene->graph->scopes[SCOPE_NODES].slots)
            return error_set(err, EIO, "an edge ends at no node; see `heliosfs check`");
        scene->marks[scene->mark_count++] = (struct mark){
            .kind = slot_list_has(&found->listed, slot) ? MARK_NODE : MARK_UNLISTED, .slot = slot};
    }
    for (size_t i = 0; i < found->edge_count; i++)
        add_edge(scene, &found->edges[i]);
    return true;
}

bool scene_read(struct scene *scene, struct error *err)
{
    static const char counting[] =
        ", with a hyperedge counted as a node that has an edge to each member,";
    const struct elements *nodes = &scene->graph->scopes[SCOPE_NODES];
    struct structure found = {0};
    bool ok = check_size(nodes->count, scene->graph->scopes[SCOPE_EDGES].count, "", err) &&
              read_edges(scene->graph, &found, err) &&
              check_size(nodes->count + found.hyperedges, found.links, counting, err) &&
              list_present(nodes, &found.listed, err) && list_nodes(&found, err) &&
              check_size(slot_list_count(&found.nodes) + found.hyperedges, found.links,
                         ", with the ends of edges that are not listed as nodes,", err) &&
              fill(scene, &found, err);
    buffer_free(&found.listed);
    buffer_free(&found.nodes);
    free(found.edges);
    return ok;
}

void scene_free(struct scene *scene)
{
    free(scene->marks);
    free(scene->links);
}
