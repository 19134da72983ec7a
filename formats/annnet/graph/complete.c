#include "formats/annnet/graph/complete.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/graph/policies.h"
#include "formats/annnet/store/store.h"
#include "model/edit/changes.h"
#include "model/graph/codes.h"
#include "model/graph/rows.h"

#include <math.h>
#include <stdlib.h>

/* Borrowed, to put another column in; NULL if the attribute is absent or of another type. */
static struct column **place_of(struct graph *completed, enum scope scope, const char *name,
                                struct type type)
{
    struct elements *elements = &completed->scopes[scope];
    const struct attribute *attribute = elements_attribute(elements, name);
    if (!attribute || !type_equal(attribute->column->type, type))
        return NULL;
    return &elements->attributes[attribute - elements->attributes].column;
}

static bool assign(struct column **place, const struct buffer *slots, struct cell value,
                   struct error *err)
{
    if (!place || slots->size == 0)
        return buffer_ok(slots, err);
    struct block_builder builder = {.type = (*place)->type};
    block_builder_add(&builder, value);
    struct block *row = block_builder_finish(&builder, err);
    bool ok = row && buffer_ok(slots, err) && rows_assign(place, slots, row, 0, err);
    release(row);
    return ok;
}

static bool fill_missing(struct column **place, const struct buffer *slots, struct cell value,
                         struct error *err)
{
    if (!place)
        return true;
    struct row_reader reader = {.column = *place};
    struct buffer missing = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(slots); i++) {
        const struct block *block = row_reader_at(&reader, slot_list_at(slots, i), err);
        ok = block;
        if (block && block_cell(block, row_of(slot_list_at(slots, i))).missing)
            slot_list_add(&missing, slot_list_at(slots, i));
    }
    row_reader_free(&reader);
    ok = ok && assign(place, &missing, value, err);
    buffer_free(&missing);
    return ok;
}

static bool direct_hyperedges(struct graph *completed, const struct buffer *slots,
                              struct error *err)
{
    struct row_reader reader = {.column = completed->endpoints};
    struct buffer lists[2] = {{0}, {0}};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(slots); i++) {
        uint64_t slot = slot_list_at(slots, i);
        const struct block *block = row_reader_at(&reader, slot, err);
        struct endpoints ends =
            block ? endpoints_of_row(block, row_of(slot)) : (struct endpoints){0};
        ok = block;
        if (ends.source >= FIRST_HYPER_END || ends.target >= FIRST_HYPER_END)
            slot_list_add(&lists[ends.target != NO_ENDPOINT], slot);
    }
    row_reader_free(&reader);
    for (size_t directed = 0; directed < 2; directed++) {
        ok = ok && assign(place_of(completed, SCOPE_EDGES, DIRECTED_COLUMN, FLAG_TYPE),
                          &lists[directed], (struct cell){&(bool){directed}, 1, false}, err);
        buffer_free(&lists[directed]);
    }
    return ok;
}

/* A node that is to be in a slice. */
struct joining {
    uint32_t node;
    int32_t slice;
};

static int by_node(const void *a, const void *b)
{
    const struct joining *left = a;
    const struct joining *right = b;
    if (left->node != right->node)
        return left->node > right->node ? 1 : -1;
    return (left->slice > right->slice) - (left->slice < right->slice);
}

static void list_ends(const struct graph *completed, struct endpoints ends, int32_t slice,
                      struct buffer *joinings)
{
    for (int side = 0; side < 2; side++) {
        struct end_nodes nodes = end_nodes(completed->hyper_ends, side ? ends.target : ends.source);
        for (size_t i = 0; i < nodes.count; i++)
            buffer_add(joinings, &(struct joining){(uint32_t)end_node(nodes, i), slice},
                       sizeof(struct joining));
    }
}

static bool list_joinings(const struct graph *completed, const struct column *of_edges,
                          const struct dictionary *node_slices, const struct buffer *added,
                          struct buffer *joinings, struct error *err)
{
    struct row_reader endpoints = {.column = completed->endpoints};
    struct row_reader slices = {.column = of_edges};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(added); i++) {
        uint64_t slot = slot_list_at(added, i);
        const struct block *ends = row_reader_at(&endpoints, slot, err);
        const struct block *block = ends ? row_reader_at(&slices, slot, err) : NULL;
        struct codes codes = block ? codes_of_row(block, row_of(slot)) : (struct codes){0};
        ok = block;
        for (size_t at = 0; at < codes.count; at++) {
            struct span label;
            int32_t slice;
            if (dictionary_label(of_edges->dictionary, codes_at(codes, at), &label) &&
                dictionary_code(node_slices, label, &slice))
                list_ends(completed, endpoints_of_row(ends, row_of(slot)), slice, joinings);
        }
    }
    row_reader_free(&endpoints);
    row_reader_free(&slices);
    return ok && buffer_ok(joinings, err);
}

/* Takes the joinings of one node from `*next` on. */
static bool join_node(struct row_patch *patch, struct row_reader *slices, bool listed,
                      const struct joining **next, const struct joining *end, struct error *err)
{
    uint32_t node = (*next)->node;
    const struct block *block = row_reader_at(slices, node, err);
    if (!block)
        return false;
    struct span old = an_cell_span(block_cell(block, row_of(node)));
    struct codes codes = codes_of_row(block, row_of(node));
    struct buffer members = {0};
    for (const struct joining *first = *next; *next < end && (*next)->node == node; ++*next) {
        bool has = !listed || (*next > first && (*next)[-1].slice == (*next)->slice);
        for (size_t i = 0; !has && i < codes.count; i++)
            has = codes_at(codes, i) == (*next)->slice;
        if (has)
            continue;
        buffer_add(&members, old.data, members.size == 0 ? old.size : 0);
        buffer_add(&members, &(struct member){(*next)->slice, 1}, sizeof(struct member));
    }
    bool ok = buffer_ok(&members, err) &&
              (members.size == 0 ||
               an_patch_cell(patch, node, (struct cell){members.data, members.size, false}, err));
    buffer_free(&members);
    return ok;
}

static bool bring_ends(struct graph *completed, const struct buffer *added, struct error *err)
{
    struct column **nodes =
        place_of(completed, SCOPE_NODES, SLICES_COLUMN, an_slices_type(SCOPE_NODES));
    struct column **edges =
        place_of(completed, SCOPE_EDGES, SLICES_COLUMN, an_slices_type(SCOPE_EDGES));
    if (!nodes || !edges)
        return true;
    struct buffer joinings = {0};
    bool ok = list_joinings(completed, *edges, (*nodes)->dictionary, added, &joinings, err);
    struct row_patch patch = {.old.column = *nodes};
    struct row_reader slices = {.column = *nodes};
    struct row_reader present = {.column = completed->scopes[SCOPE_NODES].present};
    if (ok && joinings.size > 0) {
        const struct joining *next = (const void *)joinings.data;
        const struct joining *end = next + joinings.size / sizeof *next;
        qsort(joinings.data, (size_t)(end - next), sizeof *next, by_node);
        while (ok && next < end) {
            const struct block *listed = row_reader_at(&present, next->node, err);
            ok = listed &&
                 join_node(&patch, &slices, listed->data[row_of(next->node)], &next, end, err);
        }
    }
    row_reader_free(&present);
    row_reader_free(&slices);
    buffer_free(&joinings);
    return row_patch_finish(&patch, ok, nodes, err);
}

static bool complete_edges(const struct graph *before, struct graph *completed,
                           const struct buffer *added, struct error *err)
{
    struct buffer rewired = {0};
    bool ok =
        fill_missing(place_of(completed, SCOPE_EDGES, WEIGHT_COLUMN, REAL_TYPE), added,
                     (struct cell){&(double){1}, sizeof(double), false}, err) &&
        changes_of_values(&before->scopes[SCOPE_EDGES], before->endpoints,
                          &completed->scopes[SCOPE_EDGES], completed->endpoints, &rewired, err) &&
        direct_hyperedges(completed, added, err) && direct_hyperedges(completed, &rewired, err) &&
        bring_ends(completed, added, err);
    buffer_free(&rewired);
    return ok;
}

static bool complete_elements(const struct graph *before, struct graph *completed, enum scope scope,
                              struct error *err)
{
    struct turnover turnover = {0};
    struct member active = {ACTIVE_SLICE, scope == SCOPE_EDGES ? NAN : 1};
    struct column **slices = place_of(completed, scope, SLICES_COLUMN, an_slices_type(scope));
    struct span label;
    if (slices && !dictionary_label((*slices)->dictionary, ACTIVE_SLICE, &label))
        slices = NULL;
    bool ok =
        changes_of_elements(&before->scopes[scope], &completed->scopes[scope], &turnover, err) &&
        fill_missing(slices, &turnover.added, (struct cell){&active, sizeof active, 0}, err) &&
        (scope != SCOPE_EDGES || complete_edges(before, completed, &turnover.added, err));
    turnover_free(&turnover);
    return ok;
}

static bool share_slices(const struct graph *before, struct graph *completed, struct error *err)
{
    const struct column *old[SCOPE_GRAPH];
    struct column **now[SCOPE_GRAPH];
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        old[scope] = graph_attribute(before, scope, SLICES_COLUMN);
        now[scope] = place_of(completed, scope, SLICES_COLUMN, an_slices_type(scope));
        if (!old[scope] || !now[scope] || (*now[scope])->lineage != old[scope]->lineage)
            return true;
    }
    const struct dictionary *shared = old[SCOPE_NODES]->dictionary;
    bool nodes_changed = (*now[SCOPE_NODES])->dictionary != shared;
    if (old[SCOPE_EDGES]->dictionary != shared ||
        nodes_changed == ((*now[SCOPE_EDGES])->dictionary != shared))
        return true;
    struct column **follower = now[nodes_changed ? SCOPE_EDGES : SCOPE_NODES];
    struct column *copy = column_copy(*follower, err);
    if (!copy)
        return false;
    column_set_dictionary(copy, (*now[nodes_changed ? SCOPE_NODES : SCOPE_EDGES])->dictionary);
    graph_set_column(follower, copy);
    release(copy);
    return true;
}

struct graph *an_complete(const struct graph *before, const struct graph *after, struct error *err)
{
    struct graph *completed = graph_copy(after, err);
    if (completed && share_slices(before, completed, err) &&
        complete_elements(before, completed, SCOPE_NODES, err) &&
        complete_elements(before, completed, SCOPE_EDGES, err) &&
        an_policies_apply(before, completed, err))
        return completed;
    release(completed);
    return NULL;
}
