#include "fs/content/short_text.h"

#include "fs/content/neighbor_text.h"
#include "model/picture/picture.h"
#include "model/query/summary.h"
#include "model/values/id_print.h"
#include "model/values/value_print.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static const char readme[] =
    "This folder is a graph, shown by heliosfs. Edit a file and the graph is saved when\n"
    "the command returns. A bad edit changes nothing; .heliosfs/errors says why.\n"
    "\n"
    "  neighbours by name     cat key/label/nodes/by-id/Valjean/neighbors\n"
    "  ask a question         cat where/'$degree >= 10 AND year > 2000'/nodes/attrs/label\n"
    "  set by condition       sed -i 's/.*/hub/' where/'$degree > 20'/nodes/attrs/role\n"
    "  join a table by name   cp ~/ages.csv key/label/nodes/update\n"
    "  drop light edges       echo 'weight < 3' > edges/remove-where\n"
    "  merge two nodes        printf 'Ann\\tAnne\\n' > key/label/nodes/merge\n"
    "  look at a part         xdg-open key/label/around/1/Valjean/picture.svg\n"
    "  get to know it         column -t nodes/summary.tsv\n"
    "  see your changes       heliosfs diff .; heliosfs log .\n"
    "  go back, and forward   heliosfs undo .; heliosfs redo .\n"
    "\n"
    "  nodes/ids              one id a line: the row order of every column\n"
    "  nodes/attrs/NAME       a column: one value a line; \\N is a missing value\n"
    "  nodes/table.tsv        all columns side by side; schema has their types\n"
    "  nodes/categories/NAME  the code and label of each category\n"
    "  edges/, graph/         the same; edges/list has the two ends of each edge\n"
    "  info, chunks/          format and sizes; the source file's own parts\n"
    "Unlisted, but there:\n"
    "  key/ATTR/, where/QUERY/, where-edge/QUERY/, around/HOPS/ID/   this tree again\n"
    "  nodes/by-id/ID/        one node: attrs/NAME, out, in, neighbors, degree\n"
    "  nodes/derived/         degree, in_degree, out_degree, component\n"
    "  .heliosfs/             status, errors, log, refused/, original/, history/N/\n"
    "\n"
    "  add an attribute       awk '{print $1 * 2}' edges/attrs/weight > edges/attrs/double\n"
    "  rename, copy, drop     mv, cp and rm in attrs/\n"
    "  add a node, an edge    mkdir nodes/by-id/99; echo '0 99' >> edges/list\n"
    "  remove them            echo 99 > nodes/remove, or delete rows of table.tsv\n"
    "  rename a node's id     edit nodes/ids; in table.tsv a new id is another node\n"
    "  unset one value        echo '\\N' > nodes/by-id/0/attrs/NAME (rm does nothing there)\n"
    "  many edits, one save   heliosfs run MOUNTPOINT -- COMMAND\n"
    "  finish                 heliosfs umount MOUNTPOINT\n";

static bool print_schema(struct buffer *out, const struct place *place,
                         const struct place_data *data, struct error *err)
{
    const struct elements *elements = &data->graph->scopes[place->scope];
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

static bool print_dictionary(struct buffer *out, const struct place *place,
                             const struct place_data *data, struct error *err)
{
    const struct dictionary *dictionary = place_attribute(place, data->graph)->column->dictionary;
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

static bool print_value(struct buffer *out, const struct place *place,
                        const struct place_data *data, struct error *err)
{
    const struct column *column = place_attribute(place, data->graph)->column;
    uint64_t slot = place->slot;
    struct block *block = column_block(column, slot / BLOCK_ROWS, err);
    if (!block)
        return false;
    value_print(out, block, slot % BLOCK_ROWS, column->dictionary, STYLE_FILE);
    release(block);
    return true;
}

static bool print_endpoint(struct buffer *out, const struct place *place,
                           const struct place_data *data, struct error *err)
{
    const struct graph *graph = data->graph;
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

static bool print_word(struct buffer *out, const struct place *place, const struct place_data *data,
                       struct error *err)
{
    if (place->kind == PLACE_COUNT)
        buffer_printf(out, "%" PRIu64 "\n", data->graph->scopes[place->scope].count);
    else if (place->kind == PLACE_DIRECTED)
        buffer_add_text(out, data->graph->directed ? "true\n" : "false\n");
    else
        buffer_add_text(out, readme);
    return buffer_ok(out, err);
}

static bool print_summary(struct buffer *out, const struct place *place,
                          const struct place_data *data, struct error *err)
{
    return summary_print(out, data->graph, place->scope, err);
}

static bool print_picture(struct buffer *out, const struct place *place,
                          const struct place_data *data, struct error *err)
{
    (void)place;
    return picture_print(out, data->graph, err);
}

typedef bool printer(struct buffer *out, const struct place *place, const struct place_data *data,
                     struct error *err);

static printer *const printers[PLACE_KINDS] = {
    [PLACE_README] = print_word,       [PLACE_PICTURE] = print_picture,
    [PLACE_COUNT] = print_word,        [PLACE_DIRECTED] = print_word,
    [PLACE_SCHEMA] = print_schema,     [PLACE_SUMMARY] = print_summary,
    [PLACE_ATTRIBUTE] = print_value,   [PLACE_DICTIONARY] = print_dictionary,
    [PLACE_VALUE] = print_value,       [PLACE_DEGREE] = neighbor_text_print,
    [PLACE_IN] = neighbor_text_print,  [PLACE_NEIGHBORS] = neighbor_text_print,
    [PLACE_OUT] = neighbor_text_print, [PLACE_SOURCE] = print_endpoint,
    [PLACE_TARGET] = print_endpoint,
};

bool short_text_print(struct buffer *out, const struct place *place, const struct place_data *data,
                      struct error *err)
{
    if (!printers[place->kind])
        return place_is(place, READS_EMPTY) || error_set(err, EISDIR, "is a directory");
    return printers[place->kind](out, place, data, err) && buffer_ok(out, err);
}
