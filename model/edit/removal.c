#include "model/edit/removal.h"

#include "model/edit/changes.h"
#include "model/graph/adjacency.h"
#include "model/graph/rows.h"
#include "model/values/id_reader.h"

#include <stdlib.h>

struct cascade {
    const struct graph *before;
    const struct graph *work;
    struct id_reader node_ids;
    struct id_reader edge_ids;
    struct adjacency *adjacency; /* these two are made for the first unlisted node */
    char *fallen;                /* by edge slot */
    struct buffer *nodes;        /* the lost slots, in no order */
    struct buffer *edges;
};

static bool lose_edges_at(struct cascade *cascade, uint64_t node, struct error *err)
{
    if (!cascade->adjacency && !(cascade->adjacency = adjacency_new(cascade->work, err)))
        return false;
    if (!cascade->fallen && !(cascade->fallen = calloc(cascade->work->endpoints->slots, 1)))
        return error_memory(err);
    struct buffer found = {0};
    bool ok = adjacency_at(cascade->adjacency, node, &found, err);
    const struct incidence *edges = (const void *)found.data;
    for (size_t i = 0; ok && i < found.size / sizeof *edges; i++) {
        if (!cascade->fallen[edges[i].edge])
            slot_list_add(cascade->edges, edges[i].edge);
        cascade->fallen[edges[i].edge] = 1;
    }
    buffer_free(&found);
    return ok;
}

static bool follow_edge(struct cascade *cascade, uint64_t edge, struct error *err)
{
    struct cell id;
    uint64_t node = NO_ELEMENT;
    bool listed = true;
    if (!id_reader_get(&cascade->edge_ids, edge, &id, err) ||
        !id_reader_find(&cascade->node_ids, id_span(id), &node, err) ||
        (node != NO_ELEMENT && !graph_has(cascade->before, SCOPE_NODES, node, &listed, err)))
        return false;
    if (listed)
        return true;
    slot_list_add(cascade->nodes, node);
    return lose_edges_at(cascade, node, err);
}

/* Adds to both lists, and hides the edges that it adds. */
static bool follow_edges(struct graph *work, const struct graph *before, struct buffer *nodes,
                         struct buffer *edges, struct error *err)
{
    struct cascade cascade = {.before = before,
                              .work = work,
                              .node_ids.ids = before->scopes[SCOPE_NODES].ids,
                              .edge_ids.ids = work->scopes[SCOPE_EDGES].ids,
                              .nodes = nodes,
                              .edges = edges};
    size_t hidden = edges->size;
    bool ok = true;
    bool named = cascade.node_ids.ids && cascade.edge_ids.ids;
    for (size_t i = 0; ok && named && i < slot_list_count(edges); i++)
        ok = follow_edge(&cascade, slot_list_at(edges, i), err);
    id_reader_free(&cascade.node_ids);
    id_reader_free(&cascade.edge_ids);
    release(cascade.adjacency);
    free(cascade.fallen);
    if (!ok || !buffer_ok(edges, err))
        return false;
    if (edges->size == hidden)
        return true;
    struct buffer fallen = {.data = edges->data + hidden, .size = edges->size - hidden};
    slot_list_sort(&fallen);
    return structure_hide(work, SCOPE_EDGES, &fallen, err);
}

static bool free_ids(struct elements *elements, struct buffer *slots, struct error *err)
{
    if (!elements->ids)
        return true;
    slot_list_sort(slots);
    struct row_patch patch = {.old.column = elements->ids};
    bool ok = buffer_ok(slots, err);
    for (size_t i = 0; ok && i < slot_list_count(slots); i++)
        ok = id_patch_set(&patch, slot_list_at(slots, i), (struct cell){"", 0, true}, err);
    uint64_t serial = elements->ids->serial;
    if (!row_patch_finish(&patch, ok, &elements->ids, err))
        return false;
    id_index_hand_over(serial, elements->ids);
    return true;
}

bool removal_follow_through(struct graph *work, const struct graph *before, struct error *err)
{
    struct elements *nodes = &work->scopes[SCOPE_NODES];
    struct elements *edges = &work->scopes[SCOPE_EDGES];
    if (work->whole || (!nodes->ids && !edges->ids))
        return true;
    struct turnover of_nodes = {0};
    struct turnover of_edges = {0};
    bool ok = changes_of_elements(&before->scopes[SCOPE_NODES], nodes, &of_nodes, err) &&
              changes_of_elements(&before->scopes[SCOPE_EDGES], edges, &of_edges, err) &&
              follow_edges(work, before, &of_nodes.removed, &of_edges.removed, err) &&
              free_ids(nodes, &of_nodes.removed, err) && free_ids(edges, &of_edges.removed, err);
    turnover_free(&of_nodes);
    turnover_free(&of_edges);
    return ok;
}

bool removal_hide_dependent_edges(struct graph *work, const struct graph *before, struct error *err)
{
    struct buffer nodes = {0};
    struct turnover edges = {0};
    bool ok = changes_of_elements(&before->scopes[SCOPE_EDGES], &work->scopes[SCOPE_EDGES], &edges,
                                  err) &&
              follow_edges(work, before, &nodes, &edges.removed, err);
    buffer_free(&nodes);
    turnover_free(&edges);
    return ok;
}
