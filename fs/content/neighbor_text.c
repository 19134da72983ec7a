#include "fs/content/neighbor_text.h"

#include "model/edit/ids.h"
#include "model/graph/adjacency.h"
#include "model/graph/rows.h"
#include "model/values/id_print.h"

#include <stdlib.h>

struct neighborhood {
    const struct place *place;
    struct buffer *out;
    const struct graph *graph;
    struct row_reader endpoints;
    struct row_reader directions;
    struct id_printer edge_ids;
    struct id_printer node_ids;
    struct buffer others; /* slots, in no order */
    size_t degree;
};

/* One edge, as the node sees it. */
struct incident {
    uint64_t edge;
    struct end_nodes sides[2];
    size_t times[2]; /* that the node is on each side */
};

static bool read_incident(struct neighborhood *around, struct incidence incidence,
                          struct incident *out, struct error *err)
{
    struct endpoints pair = {incidence.source, incidence.target};
    if (incidence.source == NO_PLAIN_END) {
        if (!row_reader_at(&around->endpoints, incidence.edge, err))
            return false;
        pair = endpoints_of_row(around->endpoints.block, row_of(incidence.edge));
    }
    struct hyper_ends *table = around->graph->hyper_ends;
    *out = (struct incident){
        .edge = incidence.edge,
        .sides = {end_nodes(table, pair.source), end_nodes(table, pair.target)},
    };
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < out->sides[side].count; i++)
            out->times[side] += end_node(out->sides[side], i) == around->place->slot;
    return true;
}

static bool is_directed(struct neighborhood *around, const struct incident *incident,
                        bool *directed, struct error *err)
{
    size_t sources = incident->sides[0].count;
    size_t targets = incident->sides[1].count;
    if (sources != 1 || targets != 1) {
        *directed = targets > 0;
        return true;
    }
    *directed = around->graph->directed;
    if (!around->directions.column)
        return true;
    if (!row_reader_at(&around->directions, incident->edge, err))
        return false;
    struct cell own = block_cell(around->directions.block, row_of(incident->edge));
    if (!own.missing)
        *directed = *(const char *)own.data != 0;
    return true;
}

/* Those across from the node's `side`, or its fellow members where the edge has one side only. */
static void add_others(struct neighborhood *around, const struct incident *incident, size_t side)
{
    bool across = incident->sides[!side].count > 0;
    struct end_nodes nodes = incident->sides[across ? !side : side];
    for (size_t i = 0; i < nodes.count; i++)
        if (across || end_node(nodes, i) != around->place->slot)
            slot_list_add(&around->others, end_node(nodes, i));
}

static bool print_edge(struct neighborhood *around, const struct incident *incident,
                       struct error *err)
{
    bool directed;
    if (!is_directed(around, incident, &directed, err))
        return false;
    size_t side = directed ? around->place->kind == PLACE_IN : incident->times[0] == 0;
    if (incident->times[side] == 0)
        return true;
    around->others.size = 0;
    add_others(around, incident, side);
    id_print(around->out, &around->edge_ids, incident->edge, '\t');
    size_t count = slot_list_count(&around->others);
    if (count == 0)
        id_print_end(around->out, &around->node_ids, NO_ENDPOINT, '\n');
    for (size_t i = 0; i < count; i++)
        id_print_member(around->out, &around->node_ids, slot_list_at(&around->others, i),
                        i + 1 < count ? LIST_SEPARATOR : '\n');
    return true;
}

static bool visit_edge(struct neighborhood *around, struct incidence incidence, struct error *err)
{
    struct incident incident;
    if (!read_incident(around, incidence, &incident, err))
        return false;
    if (around->place->kind == PLACE_OUT || around->place->kind == PLACE_IN)
        return print_edge(around, &incident, err);
    for (size_t side = 0; side < 2; side++) {
        /* A loop has two ends here, so that the degrees of plain edges add up to twice the edges.
         */
        around->degree += incident.times[side];
        if (around->place->kind == PLACE_NEIGHBORS && incident.times[side] > 0)
            add_others(around, &incident, side);
    }
    return true;
}

static void print_neighbors(struct neighborhood *around)
{
    struct buffer *others = &around->others;
    slot_list_sort(others);
    for (size_t i = 0; i < slot_list_count(others); i++)
        if (i == 0 || slot_list_at(others, i) != slot_list_at(others, i - 1))
            id_print(around->out, &around->node_ids, slot_list_at(others, i), '\n');
}

bool neighbor_text_print(struct buffer *out, const struct place *place,
                         const struct place_data *data, struct error *err)
{
    const struct graph *graph = data->graph;
    struct neighborhood around = {
        .place = place,
        .out = out,
        .graph = graph,
        .endpoints.column = graph->endpoints,
        .directions.column = graph_edge_directions(graph),
        .edge_ids = {.reader.ids = graph->scopes[SCOPE_EDGES].ids, .err = err},
        .node_ids = {.reader.ids = graph->scopes[SCOPE_NODES].ids, .err = err},
    };
    struct buffer found = {0};
    bool ok = adjacency_at(data->adjacency, place->slot, &found, err);
    const struct incidence *edges = (const void *)found.data;
    for (size_t i = 0; ok && i < found.size / sizeof *edges; i++)
        ok = visit_edge(&around, edges[i], err);
    if (place->kind == PLACE_NEIGHBORS)
        print_neighbors(&around);
    if (place->kind == PLACE_DEGREE)
        buffer_printf(out, "%zu\n", around.degree);
    ok = id_printer_finish(&around.edge_ids) && ok;
    ok = id_printer_finish(&around.node_ids) && ok && buffer_ok(&around.others, err);
    row_reader_free(&around.endpoints);
    row_reader_free(&around.directions);
    buffer_free(&around.others);
    buffer_free(&found);
    return ok;
}

bool neighbor_text_same(const struct graph *a, const struct graph *b)
{
    return a->endpoints == b->endpoints && a->directed == b->directed &&
           a->scopes[SCOPE_EDGES].present == b->scopes[SCOPE_EDGES].present &&
           a->scopes[SCOPE_EDGES].ids == b->scopes[SCOPE_EDGES].ids &&
           ids_agree(a->scopes[SCOPE_NODES].ids, b->scopes[SCOPE_NODES].ids) &&
           graph_edge_directions(a) == graph_edge_directions(b);
}
