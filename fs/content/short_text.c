#include "fs/content/short_text.h"

#include "fs/content/neighbor_text.h"
#include "model/values/id_print.h"
#include "model/values/value_print.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static const char readme[] =
    "This folder is a graph, shown by heliosfs. Edit a file and the graph is saved when\n"
    "the command returns. A bad edit changes nothing; .heliosfs/errors says why.\n"
    "\n"
    "  info                   format and sizes\n"
    "  nodes/ids              one id a line: the row order of every column\n"
    "  nodes/attrs/NAME       a column: one value a line; \\N is a missing value\n"
    "  nodes/schema           the name and type of each attribute\n"
    "  nodes/categories/NAME  the code and label of each category\n"
    "  nodes/table.tsv        all columns side by side\n"
    "  nodes/by-id/ID/        one node: attrs/NAME, out, in, neighbors, degree (unlisted)\n"
    "  edges/                 the same, with list: the source and target of each edge\n"
    "  graph/                 directed, and the attributes of the graph itself\n"
    "  chunks/                the source file's own parts\n"
    "  .heliosfs/             status, errors, log, refused/, original/ (unlisted)\n"
    "\n"
    "  change values          sed -i 's/old/new/' nodes/attrs/label\n"
    "  add an attribute       awk '{print $1 * 2}' edges/attrs/weight > edges/attrs/double\n"
    "  rename, copy, drop     mv, cp and rm in attrs/\n"
    "  add a node, an edge    mkdir nodes/by-id/99; echo '0 99' >> edges/list\n"
    "  remove them            delete rows of table.tsv, or rmdir nodes/by-id/99\n"
    "  rename a node's id     edit nodes/ids; in table.tsv a new id is another node\n"
    "  unset one value        echo '\\N' > nodes/by-id/0/attrs/NAME (rm does nothing there)\n"
    "  many edits, one save   heliosfs run MOUNTPOINT -- COMMAND\n"
    "  take an edit back      heliosfs undo MOUNTPOINT; redo makes it again\n"
    "  finish                 heliosfs umount MOUNTPOINT\n";

static bool print_schema(struct buffer *out, const struct elements *elements, struct error *err)
{
    if (elements->attribute_count == 0)
        return true;
    size_t *order = name_schema_order(elements, err);
    if (!order)
        return false;
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[order[i]];
        buffer_printf(out, "%s\t%s\n", name_spell(attribute->name).text,
                      type_name(attribute->column->type).text);
    }
    free(order);
    return true;
}

static bool print_dictionary(struct buffer *out, const struct dictionary *dictionary,
                             struct error *err)
{
    size_t count = dictionary_count(dictionary);
    if (count == 0)
        return true;
    struct dictionary_entry *entries = dictionary_sorted(dictionary, err);
    if (!entries)
        return false;
    for (size_t i = 0; i < count; i++) {
        buffer_printf(out, "%" PRId32 "\t", entries[i].code);
        value_print_escaped(out, entries[i].label);
        buffer_add_char(out, '\n');
    }
    free(entries);
    return true;
}

static bool print_value(struct buffer *out, const struct column *column, uint64_t slot,
                        struct error *err)
{
    struct block *block = column_block(column, slot / BLOCK_ROWS, err);
    if (!block)
        return false;
    value_print(out, block, slot % BLOCK_ROWS, column->dictionary, STYLE_FILE);
    release(block);
    return true;
}

static bool print_endpoint(struct buffer *out, const struct place *place, const struct graph *graph,
                           struct error *err)
{
    struct block *block = column_block(graph->endpoints, place->slot / BLOCK_ROWS, err);
    if (!block)
        return false;
    const uint64_t *pair = block_cell(block, place->slot % BLOCK_ROWS * 2).data;
    struct id_printer nodes = {
        .reader.ids = graph->scopes[SCOPE_NODES].ids, .hyper_ends = graph->hyper_ends, .err = err};
    id_print_end(out, &nodes, pair[place->kind == PLACE_TARGET], '\n');
    release(block);
    return id_printer_finish(&nodes);
}

static bool print_place(struct buffer *out, const struct place *place,
                        const struct place_data *data, struct error *err)
{
    const struct graph *graph = data->graph;
    const struct attribute *attribute = place_attribute(place, graph);
    if (attribute && place->kind == PLACE_DICTIONARY)
        return print_dictionary(out, attribute->column->dictionary, err);
    if (attribute)
        return print_value(out, attribute->column, place->slot, err);
    if (place_needs_adjacency(place))
        return neighbor_text_print(out, place, data, err);
    switch (place->kind) {
    case PLACE_README:
        buffer_add_text(out, readme);
        return true;
    case PLACE_DIRECTED:
        buffer_add_text(out, graph->directed ? "true\n" : "false\n");
        return true;
    case PLACE_COUNT:
        buffer_printf(out, "%" PRIu64 "\n", graph->scopes[place->scope].count);
        return true;
    case PLACE_SCHEMA:
        return print_schema(out, &graph->scopes[place->scope], err);
    case PLACE_SOURCE:
    case PLACE_TARGET:
        return print_endpoint(out, place, graph, err);
    default:
        return error_set(err, EISDIR, "is a directory");
    }
}

bool short_text_print(struct buffer *out, const struct place *place, const struct place_data *data,
                      struct error *err)
{
    return print_place(out, place, data, err) && buffer_ok(out, err);
}
