/* Turns what the sections gave into a graph. */
#include "formats/pajek/network.h"

#include "model/graph/rows.h"

#include <inttypes.h>
#include <stdlib.h>

bool pajek_set(struct pajek_network *network, enum scope scope, const char *name, enum kind kind,
               uint64_t slot, struct span text, struct error *err)
{
    struct pajek_field *field =
        pajek_field_named(&network->fields[scope], span_of(name), kind, err);
    return field && pajek_field_set(field, slot, (struct pajek_word){text, false}, err);
}

void pajek_doubt(struct pajek_network *network, enum doubt_kind kind, struct span text)
{
    if (network->doubts[kind].count++ == 0)
        network->doubts[kind] = (struct pajek_doubt){1, network->line, text};
}

static void tell_of_doubts(const struct pajek_network *network)
{
    static const char *const texts[DOUBT_COUNT] = {
        [DOUBT_LONE_WORD] = "is left out, as it is no parameter with a value",
        [DOUBT_REPEATED] = "is on this line twice, and only its first value is read",
        [DOUBT_SHAPE] = "is read as a shape; if it is part of the label, put that in quotes",
        [DOUBT_SAME_MODE] = "joins two vertices of the same mode",
    };
    for (enum doubt_kind kind = 0; kind < DOUBT_COUNT; kind++) {
        const struct pajek_doubt *doubt = &network->doubts[kind];
        if (doubt->count > 0)
            notice(network->options->notices, "%s:%" PRIu64 ": %s %s (%" PRIu64 " such in all)",
                   network->name, doubt->line, QUOTE(doubt->text.data, doubt->text.size),
                   texts[kind], doubt->count);
    }
}

/* Ids count from 1, so slot 0 is empty. */
static bool add_nodes(struct graph *graph, uint64_t count, struct error *err)
{
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    char *present = array_new(count + 1, 1, err);
    if (!present)
        return false;
    memset(present + 1, 1, count);
    nodes->count = count;
    nodes->slots = count > 0 ? count + 1 : 0;
    bool ok =
        graph_take_column(&nodes->present, rows_column(PRESENT_TYPE, nodes->slots, present, err));
    free(present);
    return ok;
}

static bool add_edges(struct graph *graph, const struct pajek_network *network, struct error *err)
{
    struct elements *edges = &graph->scopes[SCOPE_EDGES];
    edges->slots = edges->count = pajek_edge_count(network);
    struct cell present = {"\1", 1, false};
    return edges->count == 0 ||
           (graph_take_column(&edges->present,
                              column_filled(PRESENT_TYPE, edges->slots, present, err)) &&
            graph_take_column(&graph->endpoints,
                              rows_column(ENDPOINTS_TYPE, edges->slots, network->ends.data, err)));
}

static bool add_edge_column(struct graph *graph, const char *name, enum kind kind,
                            const struct buffer *values, const struct dictionary *labels,
                            struct error *err)
{
    struct column *column =
        rows_column((struct type){kind, 1}, graph->scopes[SCOPE_EDGES].slots, values->data, err);
    if (column && labels)
        column_set_dictionary(column, labels);
    bool ok = column && graph_set_attribute(graph, SCOPE_EDGES, name, column, err);
    release(column);
    return ok;
}

/* An empty section counts only if there are no edges at all. */
static bool set_direction(struct graph *graph, const struct pajek_network *network,
                          struct error *err)
{
    enum import_direction asked = network->options->direction;
    size_t arcs = text_count(buffer_span(&network->points), true);
    bool only_arcs_named = network->has_sections[true] && !network->has_sections[false];
    graph->directed = asked ? asked == IMPORT_DIRECTED : arcs > 0 || only_arcs_named;
    graph->mixes_directions = !asked && arcs > 0 && arcs < pajek_edge_count(network);
    return !graph->mixes_directions ||
           add_edge_column(graph, EDGE_DIRECTION, KIND_BOOL, &network->points, NULL, err);
}

struct graph *pajek_network_finish(struct pajek_network *network, struct error *err)
{
    tell_of_doubts(network);
    struct graph *graph = graph_new(false, err);
    bool ok = graph && add_nodes(graph, network->vertex_count, err) &&
              add_edges(graph, network, err) && set_direction(graph, network, err);
    if (ok && network->relations && pajek_edge_count(network) > 0)
        ok = add_edge_column(graph, "relation", KIND_CATEGORY, &network->relation_codes,
                             network->relations, err);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = pajek_fields_finish(&network->fields[scope], graph, scope, network->name,
                                 network->options, err);
    if (ok)
        return graph;
    release(graph);
    return NULL;
}

void pajek_network_free(struct pajek_network *network)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        pajek_fields_free(&network->fields[scope]);
    buffer_free(&network->ends);
    buffer_free(&network->points);
    buffer_free(&network->relation_codes);
    release(network->relations);
    release(network->relation_numbers);
}
