/*
 * networkx tells parallel edges apart by a key, and drops an edge or refuses the file where two
 * have the same. So an edge that an edit brings beside another with its key gets the next free one.
 */
#include "formats/text/common/syntax.h"
#include "formats/text/write/complete.h"
#include "model/base/number.h"
#include "model/values/id_print.h"
#include "model/values/value.h"

#include <stdlib.h>

struct keyed_edge {
    uint64_t pair, key;
    uint32_t slot;
    bool moved, clashes;
};

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

static int by_pair_and_key(const void *a, const void *b)
{
    const struct keyed_edge *left = a;
    const struct keyed_edge *right = b;
    return left->pair != right->pair     ? ORDER(left->pair, right->pair)
           : left->key != right->key     ? ORDER(left->key, right->key)
           : left->moved != right->moved ? ORDER(left->moved, right->moved)
                                         : ORDER(left->slot, right->slot);
}

static int by_slot(const void *a, const void *b)
{
    return ORDER(((const struct keyed_edge *)a)->slot, ((const struct keyed_edge *)b)->slot);
}

/* By node slot, whether a listed edge ends there. */
static char *mark_ends(const struct graph *graph, const struct buffer *slots, struct error *err)
{
    char *marks = array_new(graph->scopes[SCOPE_NODES].slots, 1, err);
    struct row_reader reader = {.column = graph->endpoints};
    for (size_t i = 0; marks && i < slot_list_count(slots); i++) {
        if (row_reader_at(&reader, slot_list_at(slots, i), err)) {
            struct endpoints ends = endpoints_of_row(reader.block, row_of(slot_list_at(slots, i)));
            marks[ends.source] = marks[ends.target] = 1;
        } else {
            free(marks);
            marks = NULL;
        }
    }
    row_reader_free(&reader);
    return marks;
}

/* Lists the edges whose key is a whole number: all if `turned`, or else those near rewired ones. */
static bool list_edges(const struct graph *graph, const struct column *keys,
                       const struct buffer *rewired, bool turned, struct buffer *list,
                       struct error *err)
{
    struct row_reader present = {.column = graph->scopes[SCOPE_EDGES].present};
    struct row_reader endpoints = {.column = graph->endpoints};
    struct row_reader values = {.column = keys};
    struct buffer scratch = {0};
    char *marks = mark_ends(graph, rewired, err);
    bool ok = marks;
    for (uint64_t slot = 0; ok && slot < graph->scopes[SCOPE_EDGES].slots; slot++) {
        ok = row_reader_at(&present, slot, err) && row_reader_at(&endpoints, slot, err);
        if (!ok || !present.block->data[row_of(slot)])
            continue;
        struct endpoints ends = endpoints_of_row(endpoints.block, row_of(slot));
        if (!graph->directed && ends.source > ends.target)
            ends = (struct endpoints){ends.target, ends.source};
        struct keyed_edge edge = {ends.source << 32 | ends.target, .slot = (uint32_t)slot};
        struct value key;
        if ((turned || (marks[ends.source] && marks[ends.target])) &&
            (ok = value_at(&values, slot, &key, err)) && !value_is_missing(key) &&
            id_read(value_text(key, &scratch), &edge.key) && edge.key < INT32_MAX / 2) {
            edge.moved = turned || slot_list_has(rewired, slot);
            buffer_add(list, &edge, sizeof edge);
        }
    }
    ok = ok && buffer_ok(&scratch, err) && buffer_ok(list, err);
    free(marks);
    buffer_free(&scratch);
    row_reader_free(&values);
    row_reader_free(&endpoints);
    row_reader_free(&present);
    return ok;
}

/* Leaves the edges in the order of their slots. */
static void choose_keys(struct keyed_edge *edges, size_t count)
{
    qsort(edges, count, sizeof *edges, by_pair_and_key);
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && edges[end].pair == edges[start].pair)
            end++;
        uint64_t highest = edges[end - 1].key;
        for (size_t i = end - 1; i > start; i--)
            if ((edges[i].clashes = edges[i].moved && edges[i].key == edges[i - 1].key))
                edges[i].key = ++highest;
    }
    qsort(edges, count, sizeof *edges, by_slot);
}

static bool set_key(struct row_patch *patch, const struct keyed_edge *edge, struct error *err)
{
    struct block_builder builder = {.type = patch->old.column->type};
    char digits[NUMBER_TEXT_MAX];
    struct span text = {digits, (size_t)(number_print_u64(digits, edge->key) - digits)};
    if (builder.type.kind == KIND_STRING)
        block_builder_add(&builder, (struct cell){text.data, text.size, false});
    else
        shape_add_value(&builder, text);
    struct block *block = block_builder_finish(&builder, err);
    bool ok = block && row_patch_set(patch, edge->slot, block, 0, err);
    release(block);
    return ok;
}

bool text_keep_edge_keys_apart(const struct graph *before, struct graph *graph, struct error *err)
{
    const char *name = layout_of(graph)->syntax->edge_key;
    const struct column *keys = graph_attribute(graph, SCOPE_EDGES, name);
    struct elements *edges = &graph->scopes[SCOPE_EDGES];
    bool turned = before->directed && !graph->directed;
    if (!keys || keys->type.dimension > 1 || (!turned && before->endpoints == graph->endpoints) ||
        !(keys->type.kind == KIND_STRING || keys->type.kind == KIND_I32 ||
          keys->type.kind == KIND_I64))
        return true;
    struct buffer rewired = {0};
    struct buffer list = {0};
    bool ok =
        changes_of_values(&before->scopes[SCOPE_EDGES], before->endpoints, edges, graph->endpoints,
                          &rewired, err) &&
        (!(turned || rewired.size > 0) || list_edges(graph, keys, &rewired, turned, &list, err));
    struct keyed_edge *keyed = (void *)list.data;
    size_t count = ok ? list.size / sizeof *keyed : 0;
    if (count > 0)
        choose_keys(keyed, count);
    struct row_patch patch = {.old.column = keys};
    for (size_t i = 0; ok && i < count; i++)
        ok = !keyed[i].clashes || set_key(&patch, &keyed[i], err);
    buffer_free(&list);
    buffer_free(&rewired);
    return row_patch_finish(&patch, ok, &edges->attributes[elements_position(edges, name)].column,
                            err);
}
