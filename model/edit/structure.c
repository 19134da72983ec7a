#include "model/edit/structure.h"

#include "model/graph/defaults.h"
#include "model/graph/edge_scan.h"
#include "model/graph/flags.h"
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
    bool ok =
        graph_take_column(&elements->present, flags_assign(elements->present, slots, present, err));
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

static bool hide_chosen(struct elements *elements, const struct column *chosen, struct error *err)
{
    uint64_t count;
    if (!flags_count(chosen, &count, err))
        return false;
    elements->count -= count;
    return graph_take_column(&elements->present, flags_subtract(elements->present, chosen, err));
}

struct lost_nodes {
    const struct graph *graph;
    struct slot_set set;
};

static bool has_lost_member(const struct lost_nodes *lost, uint64_t end)
{
    struct end_nodes members = end_nodes(lost->graph->hyper_ends, end);
    for (size_t i = 0; i < members.count; i++) {
        if (slot_set_has(&lost->set, end_node(members, i)))
            return true;
    }
    return false;
}

static inline bool is_lost(const struct lost_nodes *lost, uint64_t end)
{
    return end < lost->set.slots ? slot_set_has(&lost->set, end) : has_lost_member(lost, end);
}

static bool choose_edges_at(void *context, size_t index, char *flags, uint32_t rows,
                            struct error *err)
{
    const struct lost_nodes *lost = context;
    struct block *ends = edge_scan_block(lost->graph->endpoints, index, err);
    for (uint32_t row = 0; ends && row < rows; row++) {
        struct endpoints pair = endpoints_of_row(ends, row);
        flags[row] =
            (char)(flags[row] && (is_lost(lost, pair.source) || is_lost(lost, pair.target)));
    }
    release(ends);
    return ends;
}

static bool hide_edges_at(struct graph *work, struct lost_nodes *lost, struct error *err)
{
    struct elements *edges = &work->scopes[SCOPE_EDGES];
    struct column *chosen = flags_filter(edges->present, choose_edges_at, lost, err);
    bool ok = chosen && hide_chosen(edges, chosen, err);
    release(chosen);
    return ok;
}

bool structure_remove(struct graph *work, enum scope scope, const struct buffer *slots,
                      struct error *err)
{
    if (!structure_hide(work, scope, slots, err))
        return false;
    if (scope != SCOPE_NODES || slots->size == 0)
        return true;
    struct lost_nodes lost = {.graph = work};
    bool ok = slot_set_init(&lost.set, work->scopes[scope].slots, err);
    for (size_t i = 0; ok && i < slot_list_count(slots); i++)
        slot_set_add(&lost.set, slot_list_at(slots, i));
    ok = ok && hide_edges_at(work, &lost, err);
    slot_set_free(&lost.set);
    return ok;
}

bool structure_remove_chosen(struct graph *work, enum scope scope, const struct column *chosen,
                             struct error *err)
{
    uint64_t count = work->scopes[scope].count;
    if (!hide_chosen(&work->scopes[scope], chosen, err))
        return false;
    if (scope != SCOPE_NODES || work->scopes[scope].count == count)
        return true;
    struct lost_nodes lost = {.graph = work};
    bool ok = slot_set_of_flags(&lost.set, chosen, err) && hide_edges_at(work, &lost, err);
    slot_set_free(&lost.set);
    return ok;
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
    bool ok = elements->count == elements->slots ||
              slot_set_of_flags(&nodes->some, elements->present, err);
    if (!ok)
        node_set_free(nodes);
    return ok;
}

void node_set_free(struct node_set *nodes)
{
    slot_set_free(&nodes->some);
    *nodes = (struct node_set){0};
}

bool node_set_misses_an_end(const struct node_set *nodes, const struct graph *graph, bool *misses,
                            struct error *err)
{
    *misses = false;
    bool ok = true;
    for (size_t index = 0; ok && !*misses && index < blocks_for(graph->endpoints->slots); index++) {
        struct block *present =
            column_block_in_pass(graph->scopes[SCOPE_EDGES].present, index, err);
        struct block *ends = present ? edge_scan_block(graph->endpoints, index, err) : NULL;
        ok = ends;
        for (uint32_t row = 0; ok && row < ends->rows; row++) {
            struct endpoints pair = endpoints_of_row(ends, row);
            *misses |= present->data[row] &&
                       (!touches(graph, nodes, pair.source) || !touches(graph, nodes, pair.target));
        }
        release(ends);
        release(present);
    }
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
