#include "formats/helios/conversion.h"

#include "formats/helios/follow.h"
#include "formats/helios/saved_view.h"
#include "model/convert/convert.h"
#include "model/edit/structure.h"
#include "model/graph/codes.h"
#include "model/graph/defaults.h"
#include "model/values/name.h"

#include <stdlib.h>

struct graph *helios_hand_over(struct graph *graph, const struct rules *to,
                               const struct notices *notices, struct error *err)
{
    if (!graph || to->follow == helios_follow || !to->text_ids)
        return graph;
    struct graph *closed = helios_close_gaps(graph, notices, err);
    release(graph);
    return closed;
}

/* Whether the labels have codes from 0 up and all are in use. True if the column is unreadable. */
static bool dictionary_is_plain(const struct elements *elements, const struct column *column)
{
    size_t count = dictionary_count(column->dictionary);
    for (size_t i = 0; i < count; i++) {
        if ((uint32_t)dictionary_at(column->dictionary, i).code >= count)
            return false;
    }
    struct error ignored;
    struct row_reader present = {.column = elements->present};
    struct row_reader values = {.column = column};
    char *used = calloc(count + 1, 1);
    size_t unused = count;
    bool ok = used;
    for (uint64_t slot = 0; ok && unused > 0 && slot < elements->slots; slot++) {
        ok = row_reader_at(&present, slot, &ignored) && row_reader_at(&values, slot, &ignored);
        if (!ok || !present.block->data[row_of(slot)])
            continue;
        struct codes codes = codes_of_row(values.block, row_of(slot));
        for (size_t i = 0; i < codes.count; i++) {
            uint32_t code = (uint32_t)codes_at(codes, i);
            if (code < count && !used[code]) {
                used[code] = 1;
                unused--;
            }
        }
    }
    row_reader_free(&present);
    row_reader_free(&values);
    free(used);
    return !ok || unused == 0;
}

static bool keeps_dictionary(const struct format *to, enum scope scope,
                             const struct attribute *attribute)
{
    struct error ignored;
    return format_can_open(to) && !to->rules->labels_only && !to->rules->drops_codes &&
           attribute_allowed(to->rules, scope, attribute->name, attribute->column->type, &ignored);
}

static void tell_dictionaries(const struct graph *graph, const struct format *to,
                              const struct notices *notices)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &graph->scopes[scope];
        for (size_t i = 0; i < elements->attribute_count; i++) {
            const struct attribute *attribute = &elements->attributes[i];
            if (attribute->column->dictionary && !keeps_dictionary(to, scope, attribute) &&
                !dictionary_is_plain(elements, attribute->column))
                notice(notices,
                       "%s/categories/%s: its codes and unused labels are left behind, as this "
                       "format stores only each value's label",
                       scope_name(scope), name_spell(attribute->name).text);
        }
    }
}

void helios_tell_left_behind(const struct container *container, const struct graph *graph,
                             const struct format *to, const struct notices *notices)
{
    (void)container;
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    struct error ignored;
    uint64_t next;
    tell_dictionaries(graph, to, notices);
    if ((!format_can_open(to) || to->rules->renumbers) &&
        structure_next_id(edges, &next, &ignored) && next > edges->count)
        notice(notices, "the edges' ids have gaps, and are left behind; to keep them, first copy "
                        "edges/ids to an attribute");
    if (format_can_open(to) && !to->rules->follow &&
        graph_attribute(graph, SCOPE_GRAPH, VIEW_ATTRIBUTE) &&
        attribute_allowed(to->rules, SCOPE_GRAPH, VIEW_ATTRIBUTE, (struct type){KIND_STRING, 1},
                          &ignored))
        notice(notices,
               "the saved view is carried as text, and edits in %s do not keep it in step; after "
               "such edits, remove graph/attrs/" VIEW_ATTRIBUTE,
               to->name);
}

static bool holds_the_same(const struct elements *nodes, const struct column *a,
                           const struct column *b)
{
    struct error ignored;
    struct row_reader readers[] = {{.column = nodes->present}, {.column = a}, {.column = b}};
    bool same = type_equal(a->type, b->type);
    for (uint64_t slot = 0; same && slot < nodes->slots; slot++) {
        for (size_t i = 0; same && i < 3; i++)
            same = row_reader_at(&readers[i], slot, &ignored);
        uint32_t row = row_of(slot);
        same = same && (!readers[0].block->data[row] ||
                        block_rows_equal(readers[1].block, row, readers[2].block, row));
    }
    for (size_t i = 0; i < 3; i++)
        row_reader_free(&readers[i]);
    return same;
}

void helios_tell_created(const struct graph *source, const struct graph *converted,
                         const struct notices *notices)
{
    const struct elements *nodes = &converted->scopes[SCOPE_NODES];
    const struct column *ids = graph_attribute(converted, SCOPE_NODES, ORIGINAL_IDS);
    if (!ids || graph_attribute(source, SCOPE_NODES, ORIGINAL_IDS))
        return;
    for (size_t i = 0; i < nodes->attribute_count; i++) {
        const struct attribute *other = &nodes->attributes[i];
        if (strcmp(other->name, ORIGINAL_IDS) != 0 && holds_the_same(nodes, ids, other->column))
            return;
    }
    notice(notices, "the nodes' ids are only in " ORIGINAL_IDS ", which Helios overwrites when it "
                    "saves XNET; to keep them, `heliosfs run DEST -- cp nodes/attrs/" ORIGINAL_IDS
                    " nodes/attrs/key`");
}
