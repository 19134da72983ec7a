/*
 * `heliosfs textconv`: prints a graph for git to diff. Each value gets a line that names its
 * element, so that a hunk makes sense on its own.
 */
#include "model/diff/describe.h"
#include "model/values/name.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/open_graph.h"
#include "tools/cli/printout.h"

#include <stdlib.h>

struct field {
    struct spelling name;
    struct describer reader;
};

struct listing {
    const struct graph *graph;
    struct describer describer;
    struct printout out;
    struct buffer element;
};

static bool flush(struct listing *listing, bool last, struct error *err)
{
    return !listing->describer.ids.failed && buffer_ok(&listing->element, err) &&
           printout_flush(&listing->out, last, err);
}

static bool add_element(struct listing *listing, enum scope scope, uint64_t slot,
                        struct field *fields, struct error *err)
{
    const struct elements *elements = &listing->graph->scopes[scope];
    struct buffer *out = &listing->out.text;
    listing->element.size = 0;
    describe_element(&listing->element, &listing->describer, scope, slot);
    if (scope != SCOPE_GRAPH) {
        buffer_add(out, listing->element.data, listing->element.size);
        buffer_add_char(out, '\n');
    }
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct column *column = elements->attributes[i].column;
        struct value value;
        if (!describer_value(&fields[i].reader, column, slot, &value))
            return false;
        if (value_is_missing(value))
            continue;
        buffer_add(out, listing->element.data, listing->element.size);
        buffer_printf(out, " %s: ", fields[i].name.text);
        describe_value(out, &fields[i].reader, column, slot);
        buffer_add_char(out, '\n');
    }
    return flush(listing, false, err);
}

static bool add_scope(struct listing *listing, enum scope scope, struct error *err)
{
    const struct elements *elements = &listing->graph->scopes[scope];
    struct field *fields = calloc(elements->attribute_count + 1, sizeof *fields);
    if (!fields)
        return error_memory(err);
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        fields[i] =
            (struct field){name_spell(attribute->name), describer_for(listing->graph, NULL, err)};
        buffer_printf(&listing->out.text, "%s attribute %s: %s\n", scope_noun(scope),
                      fields[i].name.text, type_name(attribute->column->type).text);
    }
    char *present = rows_flatten(elements->present, 0, err);
    bool ok = present;
    for (uint64_t slot = 0; ok && slot < elements->slots; slot++)
        ok = !present[slot] || add_element(listing, scope, slot, fields, err);
    for (size_t i = 0; i < elements->attribute_count; i++)
        ok = describer_finish(&fields[i].reader) && ok;
    free(present);
    free(fields);
    return ok;
}

static bool list_graph(const struct graph *graph, const char *key, struct error *err)
{
    struct listing listing = {
        .graph = graph, .describer = describer_for(graph, key, err), .out.style = PRINTABLE_LINES};
    buffer_printf(&listing.out.text, "graph directed: %s\n", graph->directed ? "true" : "false");
    bool ok = add_scope(&listing, SCOPE_GRAPH, err) && add_scope(&listing, SCOPE_NODES, err) &&
              add_scope(&listing, SCOPE_EDGES, err) && flush(&listing, true, err);
    buffer_free(&listing.out.text);
    buffer_free(&listing.element);
    return describer_finish(&listing.describer) && ok;
}

static int run_textconv(const struct arguments *arguments)
{
    struct error err;
    struct opened_graph opened = {arguments->operands[0], .view = arguments->settings.view};
    bool ok = open_graph(&opened, &err) && list_graph(opened.graph, arguments->key, &err);
    opened_graph_close(&opened);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command textconv_command = {
    .name = "textconv",
    .synopsis = "textconv [--key ATTR] [--view PATH] SOURCE",
    .summary = "Print a graph as stable text, a line for each value, for git diff.",
    .details = "With --key, nodes are called by that attribute, where the graph has "
               "it.\n" TREE_AS_SOURCE_HELP,
    .takes = TAKES_KEY | TAKES_VIEW,
    .min_operands = 1,
    .max_operands = 1,
    .run = run_textconv,
};
