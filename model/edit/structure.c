#include "model/edit/structure.h"

#include "model/graph/defaults.h"
#include "model/graph/rows.h"
#include "model/values/id_print.h"

#include <errno.h>
#include <stdlib.h>

static bool grow_column(struct column **place, uint64_t slots, struct cell fill, struct error *err)
{
    if ((*place)->slots >= slots)
        return true;
    struct column *copy = column_copy(*place, err);
    bool ok = copy && column_grow(copy, slots, fill, err);
    if (ok)
        graph_set_column(place, copy);
    release(copy);
    return ok;
}

bool structure_grow_attribute(struct attribute *attribute, uint64_t slots,
                              const struct rules *rules, struct error *err)
{
    struct cell fill = default_cell(attribute->name, attribute->column->type, rules);
    return grow_column(&attribute->column, slots, fill, err);
}

bool structure_grow(struct graph *work, enum scope scope, uint64_t slots, const struct rules *rules,
                    struct error *err)
{
    static const uint64_t zero = 0;
    struct elements *elements = &work->scopes[scope];
    if (slots <= elements->slots)
        return true;
    if (slots > SLOTS_MAX)
        return error_set(err, EINVAL, "the ids of %s have run out; use lower ones",
                         scope_name(scope));
    elements->slots = slots;
    for (size_t i = 0; i < elements->attribute_count; i++) {
        if (!structure_grow_attribute(&elements->attributes[i], slots, rules, err))
            return false;
    }
    return grow_column(&elements->present, slots, (struct cell){&zero, 1, false}, err) &&
           (!elements->ids ||
            grow_column(&elements->ids, slots, (struct cell){"", 0, true}, err)) &&
           (scope != SCOPE_EDGES ||
            grow_column(&work->endpoints, slots, (struct cell){&zero, sizeof zero, false}, err));
}

static bool mark_present(struct elements *elements, const struct buffer *slots, bool present,
                         struct error *err)
{
    struct block *value = block_new_fixed(PRESENT_TYPE, 1, err);
    if (!value)
        return false;
    value->data[0] = (char)present;
    bool ok = rows_assign(&elements->present, slots, value, 0, err);
    release(value);
    size_t count = slot_list_count(slots);
    elements->count = present ? elements->count + count : elements->count - count;
    return ok;
}

bool structure_add(struct graph *work, enum scope scope, const struct buffer *slots,
                   const struct rules *rules, struct error *err)
{
    if (!buffer_ok(slots, err))
        return false;
    size_t count = slot_list_count(slots);
    if (count == 0)
        return true;
    struct elements *elements = &work->scopes[scope];
    struct buffer reused = *slots;
    reused.size = 0;
    for (size_t i = 0; i < count && slot_list_at(slots, i) < elements->slots; i++)
        reused.size += sizeof(uint32_t);
    for (size_t i = 0; i < elements->attribute_count; i++) {
        if (!default_assign(&elements->attributes[i], &reused, rules, err))
            return false;
    }
    return structure_grow(work, scope, slot_list_at(slots, count - 1) + 1, rules, err) &&
           mark_present(elements, slots, true, err);
}

bool structure_hide(struct graph *work, enum scope scope, const struct buffer *slots,
                    struct error *err)
{
    return buffer_ok(slots, err) && mark_present(&work->scopes[scope], slots, false, err);
}

static bool has_member(const struct graph *graph, const struct node_set *nodes, uint64_t end)
{
    struct end_nodes members = end_nodes(graph->hyper_ends, end);
    for (size_t i = 0; i < members.count; i++) {
        if (node_set_has(nodes, end_node(members, i)))
            return true;
    }
    return false;
}

static inline bool touches(const struct graph *graph, const struct node_set *nodes, uint64_t end)
{
    return end < nodes->slots ? node_set_has(nodes, end) : has_member(graph, nodes, end);
}

/* Lists the edges of one block with an end whose being in `nodes` equals `inside`. */
static bool list_edges_at(const struct graph *graph, const struct node_set *nodes, bool inside,
                          size_t index, struct buffer *edges, struct error *err)
{
    struct block *present = column_block(graph->scopes[SCOPE_EDGES].present, index, err);
    struct block *ends = present ? column_block_once(graph->endpoints, index, err) : NULL;
    bool ok = ends != NULL;
    for (uint32_t row = 0; ok && row < ends->rows; row++) {
        struct endpoints pair = endpoints_of_row(ends, row);
        if (present->data[row] && (touches(graph, nodes, pair.source) == inside ||
                                   touches(graph, nodes, pair.target) == inside))
            slot_list_add(edges, (uint64_t)index * BLOCK_ROWS + row);
    }
    release(ends);
    release(present);
    return ok;
}

static void node_set_mark(struct node_set *nodes, uint64_t slot, bool member)
{
    nodes->bits[slot / CHAR_BIT] |= (uint8_t)((unsigned)member << slot % CHAR_BIT);
}

static bool hide_edges_at(struct graph *work, const struct buffer *slots, struct error *err)
{
    struct node_set nodes = {.slots = work->scopes[SCOPE_NODES].slots};
    if (!(nodes.bits = array_new(nodes.slots / CHAR_BIT + 1, 1, err)))
        return false;
    for (size_t i = 0; i < slot_list_count(slots); i++)
        node_set_mark(&nodes, slot_list_at(slots, i), true);
    struct buffer edges = {0};
    bool ok = true;
    for (size_t index = 0; ok && index < blocks_for(work->endpoints->slots); index++)
        ok = list_edges_at(work, &nodes, true, index, &edges, err);
    ok = ok && structure_hide(work, SCOPE_EDGES, &edges, err);
    buffer_free(&edges);
    node_set_free(&nodes);
    return ok;
}

bool structure_remove(struct graph *work, enum scope scope, const struct buffer *slots,
                      struct error *err)
{
    return structure_hide(work, scope, slots, err) &&
           (scope != SCOPE_NODES || slots->size == 0 || hide_edges_at(work, slots, err));
}

bool turnover_in_block(const struct id_set *wanted, const struct elements *elements, size_t index,
                       struct turnover *turnover, struct error *err)
{
    struct block *present = NULL;
    if (index < blocks_for(elements->slots) &&
        !(present = column_block(elements->present, index, err)))
        return false;
    for (uint32_t row = 0; row < BLOCK_ROWS; row++) {
        uint64_t slot = (uint64_t)index * BLOCK_ROWS + row;
        bool exists = present && row < present->rows && present->data[row];
        if (id_set_has(wanted, slot) != exists)
            slot_list_add(exists ? &turnover->removed : &turnover->added, slot);
    }
    release(present);
    return buffer_ok(&turnover->added, err) && buffer_ok(&turnover->removed, err);
}

bool turnover_to(const struct id_set *wanted, const struct elements *elements,
                 struct turnover *turnover, struct error *err)
{
    size_t blocks = blocks_for(wanted->end > elements->slots ? wanted->end : elements->slots);
    bool ok = true;
    for (size_t index = 0; ok && index < blocks; index++)
        ok = turnover_in_block(wanted, elements, index, turnover, err);
    return ok;
}

bool turnover_apply(const struct turnover *turnover, struct graph *work, enum scope scope,
                    const struct rules *rules, struct error *err)
{
    return structure_remove(work, scope, &turnover->removed, err) &&
           structure_add(work, scope, &turnover->added, rules, err);
}

void turnover_free(struct turnover *turnover)
{
    buffer_free(&turnover->added);
    buffer_free(&turnover->removed);
}

bool structure_next_id(const struct elements *elements, uint64_t *slot, struct error *err)
{
    struct row_reader reader = {.column = elements->present};
    for (*slot = elements->slots; *slot > 0 && !elements->ids; --*slot) {
        const struct block *present = row_reader_at(&reader, *slot - 1, err);
        if (!present)
            return false;
        if (present->data[row_of(*slot - 1)])
            break;
    }
    row_reader_free(&reader);
    return true;
}

bool structure_fresh_id(const struct elements *elements, const struct rules *rules, uint64_t *slot,
                        struct error *err)
{
    *slot = elements->slots;
    return (rules && rules->retires_ids) || structure_next_id(elements, slot, err);
}

bool node_set_load(struct node_set *nodes, const struct graph *graph, struct error *err)
{
    const struct elements *elements = &graph->scopes[SCOPE_NODES];
    *nodes = (struct node_set){.slots = elements->slots, .named = elements->ids ? graph : NULL};
    if (elements->count == elements->slots)
        return true;
    bool ok = (nodes->bits = array_new(nodes->slots / CHAR_BIT + 1, 1, err));
    for (size_t index = 0; ok && index < blocks_for(nodes->slots); index++) {
        struct block *present = column_block(elements->present, index, err);
        for (uint32_t row = 0; present && row < present->rows; row++)
            node_set_mark(nodes, (uint64_t)index * BLOCK_ROWS + row, present->data[row] != 0);
        ok = present;
        release(present);
    }
    if (!ok)
        node_set_free(nodes);
    return ok;
}

void node_set_free(struct node_set *nodes)
{
    free(nodes->bits);
    *nodes = (struct node_set){0};
}

bool node_set_misses_an_end(const struct node_set *nodes, const struct graph *graph, bool *misses,
                            struct error *err)
{
    struct buffer edges = {0};
    bool ok = true;
    for (size_t index = 0; ok && edges.size == 0 && index < blocks_for(graph->endpoints->slots);
         index++)
        ok = list_edges_at(graph, nodes, false, index, &edges, err) && buffer_ok(&edges, err);
    *misses = edges.size > 0;
    buffer_free(&edges);
    return ok;
}

static bool check_members_differ(const struct graph *graph, uint64_t end, struct error *err)
{
    struct end_nodes members = end_nodes(graph->hyper_ends, end);
    if (members.count < 2 || graph->members_repeat)
        return true;
    struct buffer sorted = {0};
    buffer_add(&sorted, members.several, members.count * sizeof *members.several);
    slot_list_sort(&sorted);
    bool ok = buffer_ok(&sorted, err);
    for (size_t i = 1; ok && i < members.count; i++) {
        uint64_t node = slot_list_at(&sorted, i);
        if (node == slot_list_at(&sorted, i - 1))
            ok = error_set(err, EINVAL, "node %s is twice on one side of an edge; list it once",
                           id_excerpt(&graph->scopes[SCOPE_NODES], node).text);
    }
    buffer_free(&sorted);
    return ok;
}

/* Parsing has seen to it that the nodes exist. */
static bool check_named_pair(const struct graph *graph, struct endpoints pair,
                             const struct endpoints *old, struct error *err)
{
    bool same_source = old && old->source == pair.source;
    bool same_target = old && old->target == pair.target;
    if ((pair.source == NO_ENDPOINT && !same_source) ||
        (pair.target == NO_ENDPOINT && !same_target && !end_is_hyper(pair.source)))
        return refuse_endpoint(NO_ENDPOINT, err);
    return (same_source || check_members_differ(graph, pair.source, err)) &&
           (same_target || check_members_differ(graph, pair.target, err));
}

bool node_set_joins(const struct node_set *nodes, struct endpoints pair,
                    const struct endpoints *old, struct error *err)
{
    if (nodes->named)
        return check_named_pair(nodes->named, pair, old, err);
    if (!node_set_has(nodes, pair.source) && !(old && old->source == pair.source))
        return refuse_endpoint(pair.source, err);
    if (!node_set_has(nodes, pair.target) && !(old && old->target == pair.target))
        return refuse_endpoint(pair.target, err);
    return true;
}
