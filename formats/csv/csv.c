/* The import of edge lists, as spreadsheets, scripts and network archives write them. */
#include "formats/csv/build.h"
#include "formats/csv/read.h"
#include "formats/format.h"
#include "formats/import/open.h"
#include "formats/not_a_graph.h"
#include "model/values/name.h"

#include <stdlib.h>

/* Where the format has no string ids, they are also shown as labels. */
static bool add_labels(struct graph *graph, const struct rules *target, struct error *err)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    return target->text_ids || !nodes->ids || name_find(nodes, span_of("label"), true) ||
           graph_set_attribute(graph, SCOPE_NODES, "label", nodes->ids, err);
}

/* The edges get no ids, even where the nodes have them. */
static struct graph *import(struct import_file edges, struct import_file nodes,
                            const struct import_options *options, struct error *err)
{
    if (!not_a_graph_check_table(edges.bytes, edges.name, err) ||
        (nodes.name && !not_a_graph_check_table(nodes.bytes, nodes.name, err)))
        return NULL;
    struct csv_sheet edge_sheet = {edges.name, SCOPE_EDGES, .options = options};
    struct csv_sheet node_sheet = {nodes.name, SCOPE_NODES, .options = options};
    uint32_t *node_rows = NULL;
    struct graph *graph = graph_new(false, err);
    bool ok = graph && csv_sheet_read(&edge_sheet, edges.bytes, err) &&
              (!nodes.name || csv_sheet_read(&node_sheet, nodes.bytes, err)) &&
              sides_mark_ids(&edge_sheet, &node_sheet, err) &&
              csv_add_elements(graph, &edge_sheet, &node_sheet, &node_rows, err) &&
              csv_add_attributes(graph, &edge_sheet, NULL, err) &&
              (!nodes.name || csv_add_attributes(graph, &node_sheet, node_rows, err)) &&
              sides_add_attribute(graph, &edge_sheet, err) &&
              add_labels(graph, options->target, err) && csv_set_direction(graph, &edge_sheet, err);
    free(node_rows);
    csv_sheet_free(&node_sheet);
    csv_sheet_free(&edge_sheet);
    if (ok)
        return graph;
    release(graph);
    return NULL;
}

/* A table has no signature, so this takes whatever is not known to be something else. */
static bool probe(struct span head)
{
    struct error ignored;
    return not_a_graph_check_table(head, "", &ignored);
}

const struct format csv_format = {.name = "csv",
                                  .rules = &import_rules,
                                  .probe = probe,
                                  .import = import,
                                  .describe = import_describe};
