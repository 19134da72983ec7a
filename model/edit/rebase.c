#include "model/edit/rebase.h"

#include "model/edit/changes.h"
#include "model/edit/edit.h"
#include "model/edit/working_copy.h"
#include "model/graph/rows.h"

#include <errno.h>

static bool survey_side(const struct rebase *rebase, struct rebase_side *side, struct error *err)
{
    const struct elements *base = &rebase->base->scopes[rebase->scope];
    side->elements = &side->graph->scopes[rebase->scope];
    return changes_of_elements(base, side->elements, &side->turnover, err) &&
           rebase_survey_ids(rebase, side, err) &&
           (rebase->scope != SCOPE_EDGES ||
            changes_of_values(base, rebase->base->endpoints, side->elements, side->graph->endpoints,
                              &side->rewired, err));
}

static bool merge_elements(const struct rebase *rebase, struct error *err)
{
    const struct turnover *ours = &rebase->ours.turnover;
    const struct turnover *theirs = &rebase->theirs.turnover;
    /* A node is its id, but two new edges that took the same id are still two edges. */
    for (size_t i = 0; rebase->scope == SCOPE_EDGES && i < slot_list_count(&ours->added); i++) {
        if (slot_list_has(&theirs->added, slot_list_at(&ours->added, i)))
            return refuse_overlap(rebase, "added", slot_list_at(&ours->added, i), err);
    }
    struct turnover left = {0};
    slot_list_subtract(&ours->added, &theirs->added, &left.added);
    slot_list_subtract(&ours->removed, &theirs->removed, &left.removed);
    struct graph *work = rebase->work;
    bool ok = structure_hide(work, rebase->scope, &left.removed, err) &&
              structure_add(work, rebase->scope, &left.added, rebase->rules, err) &&
              structure_grow(work, rebase->scope, rebase->ours.elements->slots, rebase->rules, err);
    turnover_free(&left);
    return ok;
}

static bool copy_endpoints(const struct rebase *rebase, const struct buffer *slots,
                           struct error *err)
{
    struct row_reader ours = {.column = rebase->ours.graph->endpoints};
    struct row_patch patch = {.old.column = rebase->work->endpoints};
    struct row_reader now = {.column = rebase->work->endpoints};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(slots); i++) {
        uint64_t slot = slot_list_at(slots, i);
        const struct block *pairs = row_reader_at(&ours, slot, err);
        ok = pairs && row_reader_at(&now, slot, err);
        if (ok && slot_list_has(&rebase->theirs.rewired, slot) &&
            !block_rows_equal(pairs, row_of(slot), now.block, row_of(slot)))
            ok = refuse_overlap(rebase, "rewired", slot, err);
        ok = ok && row_patch_set(&patch, slot, pairs, row_of(slot), err);
    }
    row_reader_free(&ours);
    row_reader_free(&now);
    return row_patch_finish(&patch, ok, &rebase->work->endpoints, err);
}

static bool ends_at_any(const struct graph *graph, uint64_t end, const struct buffer *slots)
{
    struct end_nodes nodes = end_nodes(graph->hyper_ends, end);
    for (size_t i = 0; i < nodes.count; i++) {
        if (slot_list_has(slots, end_node(nodes, i)))
            return true;
    }
    return false;
}

static const struct buffer *lost_nodes(const struct rebase_side *side)
{
    return side->elements->ids ? &side->unnamed : &side->turnover.removed;
}

/* `lost` lists the nodes that the other side removed or renamed. */
static bool check_ends_remain(const struct rebase *rebase, const struct buffer *edges,
                              const struct buffer *lost, const char *what, struct error *err)
{
    struct row_reader reader = {.column = rebase->work->endpoints};
    bool ok = true;
    for (size_t i = 0; ok && lost->size > 0 && i < slot_list_count(edges); i++) {
        uint64_t slot = slot_list_at(edges, i);
        if (!row_reader_at(&reader, slot, err))
            return false;
        struct endpoints pair = endpoints_of_row(reader.block, row_of(slot));
        if (ends_at_any(rebase->work, pair.source, lost) ||
            ends_at_any(rebase->work, pair.target, lost))
            ok = refuse_overlap(rebase, what, slot, err);
    }
    row_reader_free(&reader);
    return ok;
}

static bool merge_endpoints(const struct rebase *edges, const struct rebase *nodes,
                            struct error *err)
{
    const struct rebase_side *ours = &edges->ours;
    const struct rebase_side *theirs = &edges->theirs;
    const struct buffer *we_lost = lost_nodes(&nodes->ours);
    const struct buffer *they_lost = lost_nodes(&nodes->theirs);
    const char *loss = theirs->elements->ids ? "removed or renamed an end of" : "removed an end of";
    return rebase_check_elements(edges, theirs, &ours->rewired, err) &&
           rebase_check_elements(edges, ours, &theirs->rewired, err) &&
           copy_endpoints(edges, &ours->rewired, err) &&
           copy_endpoints(edges, &ours->turnover.added, err) &&
           check_ends_remain(edges, &ours->rewired, they_lost, loss, err) &&
           check_ends_remain(edges, &ours->turnover.added, they_lost, loss, err) &&
           check_ends_remain(edges, &theirs->rewired, we_lost, "rewired", err) &&
           check_ends_remain(edges, &theirs->turnover.added, we_lost, "added", err);
}

static bool merge_attributes(const struct rebase *rebase, struct error *err)
{
    const struct elements *base = &rebase->base->scopes[rebase->scope];
    for (size_t i = 0; i < base->attribute_count; i++) {
        if (!rebase_attribute(rebase, base->attributes[i].name, err))
            return false;
    }
    for (size_t i = 0; i < rebase->ours.elements->attribute_count; i++) {
        const char *name = rebase->ours.elements->attributes[i].name;
        if (!graph_attribute(rebase->base, rebase->scope, name) &&
            !rebase_attribute(rebase, name, err))
            return false;
    }
    return true;
}

static void side_free(struct rebase_side *side)
{
    turnover_free(&side->turnover);
    buffer_free(&side->rewired);
    buffer_free(&side->named);
    buffer_free(&side->unnamed);
}

static bool merge_scopes(struct rebase start, struct error *err)
{
    struct rebase scopes[SCOPE_COUNT] = {0};
    bool ok = true;
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++) {
        struct rebase *rebase = &scopes[scope];
        *rebase = start;
        rebase->scope = scope;
        ok = survey_side(rebase, &rebase->ours, err) && survey_side(rebase, &rebase->theirs, err) &&
             merge_elements(rebase, err) && rebase_ids(rebase, err) &&
             (scope != SCOPE_EDGES || merge_endpoints(rebase, &scopes[SCOPE_NODES], err)) &&
             merge_attributes(rebase, err);
    }
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        side_free(&scopes[scope].ours);
        side_free(&scopes[scope].theirs);
    }
    return ok;
}

struct graph *edit_rebase(const struct graph *base, const struct graph *edited,
                          const struct graph *current, const struct rules *rules, struct error *err)
{
    if (edited == base || edited == current)
        return retain(current);
    if (current == base)
        return retain(edited);
    /* Slots of a graph that was read afresh may stand for other elements. */
    if (base->scopes[SCOPE_NODES].present->lineage !=
        current->scopes[SCOPE_NODES].present->lineage) {
        error_set(err, EBUSY,
                  "the whole graph was replaced meanwhile; read the file again and redo the edit");
        return NULL;
    }
    struct graph *work = graph_copy(current, err);
    if (!work)
        return NULL;
    if (edited->directed != base->directed)
        work->directed = edited->directed;
    struct rebase start = {
        .base = base, .ours.graph = edited, .theirs.graph = current, .work = work, .rules = rules};
    return working_copy_finish(work, current, merge_scopes(start, err));
}
