/*
 * Runs the steps of a merge in order. A change that the result cannot hold exactly is a conflict.
 */
#include "model/diff/renumbering.h"
#include "model/edit/edit.h"
#include "model/edit/working_copy.h"
#include "model/merge/internal.h"

#include <errno.h>
#include <stdlib.h>

static bool allocate(struct merging *merging, enum scope scope)
{
    const struct elements *base = merge_elements_of(merging, BASE, scope);
    const struct elements *theirs = merge_elements_of(merging, THEIRS, scope);
    struct scope_plan *plan = &merging->scopes[scope];
    bool ok = (plan->placed = bounded_calloc(theirs->slots + 1, sizeof *plan->placed)) &&
              (plan->removed = calloc(merge_elements_of(merging, OURS, scope)->slots + 1, 1)) &&
              (plan->attributes = calloc(theirs->attribute_count + 1, sizeof *plan->attributes));
    for (enum merge_version side = OURS; ok && side < VERSIONS; side++) {
        struct branch *branch = &merging->branches[side];
        ok = (branch->changed_elements[scope] = calloc(base->slots + 1, 1)) &&
             (branch->changed_attributes[scope] = calloc(base->attribute_count + 1, 1)) &&
             (branch->added[scope] = calloc(merge_elements_of(merging, side, scope)->slots + 1, 1));
    }
    return ok || error_memory(merging->err);
}

static void free_merging(struct merging *merging)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        struct scope_plan *plan = &merging->scopes[scope];
        for (size_t i = 0;
             plan->attributes && i < merge_elements_of(merging, THEIRS, scope)->attribute_count;
             i++)
            buffer_free(&plan->attributes[i].takes);
        free(plan->attributes);
        free(plan->removed);
        free(plan->placed);
        buffer_free(&plan->additions);
    }
    for (enum merge_version version = 0; version < VERSIONS; version++) {
        struct branch *branch = &merging->branches[version];
        for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
            free(branch->changed_elements[scope]);
            free(branch->changed_attributes[scope]);
            free(branch->added[scope]);
        }
        match_free(&branch->match);
        release(merging->graphs[version]);
    }
    release(merging->result);
    buffer_free(&merging->comparer.scratch);
}

/* After a removal in a format that renumbers, the other side's edits would land on wrong nodes. */
static bool match_branch(struct merging *merging, enum merge_version side)
{
    struct named_graph base = merging->versions[BASE];
    struct named_graph branch = merging->versions[side];
    base.graph = merging->graphs[BASE];
    branch.graph = merging->graphs[side];
    struct match *match = &merging->branches[side].match;
    if (!match_graphs(match, base, branch, merging->key, merging->err))
        return false;
    if (merging->key || !rules_renumber_nodes(branch.rules))
        return true;
    bool suspected;
    return renumbering_suspected(match, &suspected, merging->err) &&
           (!suspected || error_set(merging->err, EINVAL,
                                    "%s: its nodes seem to have been renumbered by a removal; give "
                                    "--key with a unique attribute",
                                    branch.name));
}

static bool decide(struct merging *merging)
{
    for (enum merge_version version = 0; version < VERSIONS; version++)
        if (!(merging->graphs[version] =
                  graph_copy(merging->versions[version].graph, merging->err)))
            return false;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        if (!allocate(merging, scope))
            return false;
    return match_branch(merging, OURS) && match_branch(merging, THEIRS) &&
           merge_reset_followers(merging) && merge_rename_labels(merging) &&
           merge_note_changes(merging, OURS) && merge_part_renamed_edges(merging) &&
           merge_note_changes(merging, THEIRS) && merge_check_parallel_edges(merging) &&
           merge_place_counterparts(merging) && merge_plan(merging);
}

static void merge_direction(struct merging *merging)
{
    bool directed = merging->graphs[THEIRS]->directed;
    if (directed == merging->graphs[BASE]->directed)
        return;
    merging->result->directed = directed;
    if (!directed && merging->versions[OURS].rules->always_directed)
        buffer_add_text(&merging->outcome->conflicts,
                        "graph directed: theirs is false, which the format of ours cannot hold\n");
}

static bool build(struct merging *merging)
{
    struct merge_outcome *outcome = merging->outcome;
    const struct named_graph *ours = &merging->versions[OURS];
    struct error *err = merging->err;
    if (!(merging->result = graph_copy(merging->graphs[OURS], err)))
        return false;
    merge_direction(merging);
    bool ok = merge_elements(merging, SCOPE_NODES) && merge_elements(merging, SCOPE_EDGES);
    /* Within one format their new elements are complete, and a missing value is meant. */
    struct graph *before = merging->versions[THEIRS].rules == ours->rules
                               ? graph_copy(merging->result, err)
                               : retain(ours->graph);
    ok = ok && before;
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = merge_values(merging, scope);
    ok = ok && (outcome->conflicts.size > 0 || merge_follow(merging));
    if (ok && outcome->conflicts.size == 0) {
        bool removes = false;
        struct graph *merged = working_copy_finish(retain(merging->result), ours->graph, true);
        outcome->graph =
            merged == ours->graph ? merged : rules_complete(ours->rules, before, merged, err);
        ok = outcome->graph && edit_removes(ours->graph, outcome->graph, &removes, err);
        outcome->removes |= removes;
    }
    release(before);
    return ok;
}

bool merge_graphs(const struct named_graph versions[VERSIONS], const char *key,
                  struct merge_outcome *outcome, struct error *err)
{
    struct merging merging = {.versions = versions,
                              .key = key,
                              .comparer.tolerance = EXACTLY,
                              .outcome = outcome,
                              .err = err};
    for (enum merge_version version = 0; version < VERSIONS; version++)
        merging.describers[version] = describer_for(versions[version].graph, key, err);
    bool ok = decide(&merging) && (outcome->conflicts.size > 0 || build(&merging)) &&
              buffer_ok(&merging.comparer.scratch, err) && buffer_ok(&outcome->conflicts, err) &&
              buffer_ok(&outcome->notices, err);
    for (enum merge_version version = 0; version < VERSIONS; version++)
        ok = describer_finish(&merging.describers[version]) && ok;
    free_merging(&merging);
    return ok;
}

void merge_outcome_free(struct merge_outcome *outcome)
{
    release(outcome->graph);
    buffer_free(&outcome->conflicts);
    buffer_free(&outcome->notices);
}
