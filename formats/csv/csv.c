#include "formats/csv/csv.h"

#include "formats/csv/columns.h"
#include "formats/csv/roster.h"
#include "model/lines.h"
#include "model/name.h"
#include "model/value.h"

#include <stdlib.h>

/* Gephi says it of each edge, in a column Type. */
static bool says_directed(const struct graph *graph, bool *directed, struct error *err)
{
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    struct row_reader reader = {0};
    for (size_t i = 0; !reader.column && i < edges->attribute_count; i++) {
        if (text_is(span_of(edges->attributes[i].name), "type"))
            reader.column = edges->attributes[i].column;
    }
    *directed =
        reader.column && reader.column->slots > 0 && type_equal(reader.column->type, IDS_TYPE);
    bool ok = true;
    for (uint64_t slot = 0; ok && *directed && slot < reader.column->slots; slot++) {
        struct value value;
        ok = value_at(&reader, slot, &value, err);
        struct cell cell = ok ? block_cell(value.block, value.row) : (struct cell){0};
        *directed = text_is((struct span){cell.data, cell.size}, "directed");
    }
    row_reader_free(&reader);
    return ok;
}

static bool add_labels(struct graph *graph, struct error *err)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    return !nodes->ids || name_find(nodes, span_of("label"), true) ||
           graph_set_attribute(graph, SCOPE_NODES, "label", nodes->ids, err);
}

struct graph *csv_read(struct csv_file edges, struct csv_file nodes,
                       const struct csv_options *options, struct error *err)
{
    struct sheet edge_sheet = {0};
    struct sheet node_sheet = {0};
    uint32_t *node_rows = NULL;
    struct graph *graph = graph_new(options->directed, err);
    bool ok = graph && sheet_read(&edge_sheet, edges, SCOPE_EDGES, options, err) &&
              (!nodes.name || sheet_read(&node_sheet, nodes, SCOPE_NODES, options, err)) &&
              csv_add_elements(graph, &edge_sheet, &node_sheet, &node_rows, err) &&
              csv_add_attributes(graph, &edge_sheet, NULL, err) &&
              (!nodes.name || csv_add_attributes(graph, &node_sheet, node_rows, err)) &&
              (!options->ids_as_labels || add_labels(graph, err)) &&
              (graph->directed || says_directed(graph, &graph->directed, err));
    free(node_rows);
    sheet_free(&node_sheet);
    sheet_free(&edge_sheet);
    if (ok)
        return graph;
    release(graph);
    return NULL;
}
