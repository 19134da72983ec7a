#include "model/diff/describe.h"

#include "model/diff/match.h"

struct describer describer_for(const struct graph *graph, const char *key, struct error *err)
{
    return (struct describer){.graph = graph,
                              .ids = {.reader.ids = graph->scopes[SCOPE_NODES].ids, .err = err},
                              .key.column = match_key_column(graph, key),
                              .endpoints.column = graph->endpoints};
}

bool describer_finish(struct describer *describer)
{
    row_reader_free(&describer->key);
    row_reader_free(&describer->endpoints);
    row_reader_free(&describer->values);
    return id_printer_finish(&describer->ids);
}

static bool read_value(struct describer *describer, struct row_reader *reader, uint64_t slot,
                       struct value *value)
{
    describer->ids.failed =
        describer->ids.failed || !value_at(reader, slot, value, describer->ids.err);
    return !describer->ids.failed;
}

void describe_node(struct buffer *out, struct describer *describer, uint64_t slot)
{
    struct value value;
    if (describer->key.column && slot < describer->key.column->slots) {
        if (read_value(describer, &describer->key, slot, &value))
            value_print_plain(out, value);
        return;
    }
    size_t start = out->size;
    id_print(out, &describer->ids, slot, ' ');
    out->size -= out->size > start;
}

void describe_end(struct buffer *out, struct describer *describer, uint64_t edge, bool target)
{
    struct value ends;
    if (!read_value(describer, &describer->endpoints, edge, &ends))
        return;
    struct endpoints pair = endpoints_of_row(ends.block, ends.row);
    struct end_nodes nodes =
        end_nodes(describer->graph->hyper_ends, target ? pair.target : pair.source);
    if (nodes.count == 0)
        buffer_add_text(out, MISSING_TEXT);
    for (size_t i = 0; i < nodes.count; i++) {
        if (i > 0)
            buffer_add_char(out, LIST_SEPARATOR);
        describe_node(out, describer, end_node(nodes, i));
    }
}

void describe_element(struct buffer *out, struct describer *describer, enum scope scope,
                      uint64_t slot)
{
    buffer_add_text(out, scope_noun(scope));
    if (scope != SCOPE_GRAPH)
        buffer_add_char(out, ' ');
    if (scope == SCOPE_NODES)
        describe_node(out, describer, slot);
    if (scope == SCOPE_EDGES) {
        describe_end(out, describer, slot, false);
        buffer_add_text(out, describer->graph->directed ? " -> " : " -- ");
        describe_end(out, describer, slot, true);
    }
}

bool describer_value(struct describer *describer, const struct column *column, uint64_t slot,
                     struct value *value)
{
    if (describer->values.column != column) {
        row_reader_free(&describer->values);
        describer->values = (struct row_reader){.column = column};
    }
    return read_value(describer, &describer->values, slot, value);
}

void describe_value(struct buffer *out, struct describer *describer, const struct column *column,
                    uint64_t slot)
{
    struct value value;
    size_t start = out->size;
    if (describer_value(describer, column, slot, &value))
        value_print(out, value.block, value.row, value.dictionary, STYLE_CELL);
    if (out->size == start)
        buffer_add_text(out, "\"\""); /* no other value starts with a bare quote */
}
