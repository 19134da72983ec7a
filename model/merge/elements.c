/* Adds and removes the merged graph's nodes and edges. */
#include "model/edit/removal.h"
#include "model/edit/structure.h"
#include "model/merge/internal.h"

#include <stdlib.h>

static bool remove_elements(struct merging *merging, enum scope scope)
{
    struct graph *result = merging->result;
    struct buffer slots = {0};
    for (uint64_t slot = 0; slot < merge_elements_of(merging, OURS, scope)->slots; slot++)
        if (merging->scopes[scope].removed[slot])
            slot_list_add(&slots, slot);
    if (slots.size == 0)
        return buffer_ok(&slots, merging->err);
    merging->outcome->removes = true;
    uint64_t expected = result->scopes[scope].count - slot_list_count(&slots);
    struct graph *before = graph_copy_structure(result, merging->err);
    bool ok = before && structure_hide(result, scope, &slots, merging->err) &&
              removal_follow_through(result, before, merging->err);
    if (ok && result->scopes[scope].count != expected)
        buffer_add_text(&merging->outcome->conflicts,
                        "edges: theirs removed an edge at which an edge of ours ends\n");
    release(before);
    buffer_free(&slots);
    return ok;
}

/* The renames of nodes that a key has matched. */
struct renames {
    struct merging *merging;
    struct id_reader readers[VERSIONS];
    uint32_t
        *sources; /* for each slot of ours: the slot of theirs whose id it takes, or UNPAIRED */
};

static bool note_rename(struct renames *job, uint64_t base)
{
    struct merging *merging = job->merging;
    uint64_t slots[VERSIONS] = {base};
    struct cell ids[VERSIONS];
    bool renamed[VERSIONS] = {false};
    for (enum merge_version version = 0; version < VERSIONS; version++) {
        if (version != BASE)
            slots[version] =
                pairing_partner(merge_pairing(merging, version, SCOPE_NODES), SIDE_A, base);
        if (!id_reader_get(&job->readers[version], slots[version], &ids[version], merging->err))
            return false;
        renamed[version] =
            slots[version] != UNPAIRED && !span_equal(id_span(ids[version]), id_span(ids[BASE]));
    }
    for (enum merge_version side = OURS; side < VERSIONS; side++)
        if (renamed[side] && slots[merge_other(side)] == UNPAIRED)
            conflict_at(merging, BASE, SCOPE_NODES, base, "%s renamed it, %s removed it",
                        merge_side_name(side), merge_side_name(merge_other(side)));
    if (renamed[THEIRS] && renamed[OURS] && !span_equal(id_span(ids[OURS]), id_span(ids[THEIRS])))
        conflict_at(merging, BASE, SCOPE_NODES, base, "ours renamed it to %s, theirs to %s",
                    QUOTE(ids[OURS].data, ids[OURS].size),
                    QUOTE(ids[THEIRS].data, ids[THEIRS].size));
    if (renamed[THEIRS] && !renamed[OURS] && slots[OURS] != UNPAIRED)
        job->sources[slots[OURS]] = (uint32_t)slots[THEIRS];
    return true;
}

static bool rename_node(struct renames *job, struct row_patch *patch, uint64_t slot)
{
    struct merging *merging = job->merging;
    struct cell id;
    uint64_t holder;
    if (!id_reader_get(&job->readers[THEIRS], job->sources[slot], &id, merging->err) ||
        !id_reader_find(&job->readers[OURS], id_span(id), &holder, merging->err))
        return false;
    if (holder != NO_ELEMENT && job->sources[holder] == UNPAIRED &&
        !merging->scopes[SCOPE_NODES].removed[holder])
        conflict_at(merging, OURS, SCOPE_NODES, slot,
                    "theirs renamed it to %s, an id that ours has used", QUOTE(id.data, id.size));
    return id_patch_set(patch, slot, id, merging->err);
}

static bool rename_nodes(struct merging *merging)
{
    struct renames job = {.merging = merging};
    for (enum merge_version version = 0; version < VERSIONS; version++)
        if (!(job.readers[version].ids = merge_elements_of(merging, version, SCOPE_NODES)->ids))
            return true;
    struct elements *nodes = &merging->result->scopes[SCOPE_NODES];
    if (!(job.sources = bounded_malloc((nodes->slots + 1) * sizeof *job.sources)))
        return error_memory(merging->err);
    memset(job.sources, 0xff, nodes->slots * sizeof *job.sources);
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < job.readers[BASE].ids->slots; slot++)
        ok = note_rename(&job, slot);
    struct row_patch patch = {.old.column = nodes->ids};
    uint64_t serial = nodes->ids->serial;
    for (uint64_t slot = 0; ok && slot < nodes->slots; slot++)
        ok = job.sources[slot] == UNPAIRED || rename_node(&job, &patch, slot);
    ok = row_patch_finish(&patch, ok, &nodes->ids, merging->err);
    if (ok && nodes->ids->serial != serial)
        nodes->ids->lineage = next_serial();
    for (enum merge_version version = 0; version < VERSIONS; version++)
        id_reader_free(&job.readers[version]);
    free(job.sources);
    return ok;
}

/* Clears `fits` if the result has no such end. */
static bool translate_end(struct merging *merging, uint64_t *end, bool *fits)
{
    struct end_nodes nodes = end_nodes(merging->graphs[THEIRS]->hyper_ends, *end);
    struct hyper_ends *table = merging->result->hyper_ends;
    uint64_t slots = merge_elements_of(merging, THEIRS, SCOPE_NODES)->slots;
    struct buffer members = {0};
    *fits = *fits && (nodes.count == 1 || table);
    for (size_t i = 0; *fits && i < nodes.count; i++) {
        uint64_t node = end_node(nodes, i);
        *fits = node < slots && merging->scopes[SCOPE_NODES].placed[node] != UNPAIRED;
        if (*fits)
            slot_list_add(&members, merging->scopes[SCOPE_NODES].placed[node]);
    }
    bool ok =
        !*fits || (buffer_ok(&members, merging->err) &&
                   end_of_nodes(table, (const void *)members.data, nodes.count, end, merging->err));
    buffer_free(&members);
    return ok;
}

static bool join_new_edges(struct merging *merging)
{
    const struct scope_plan *plan = &merging->scopes[SCOPE_EDGES];
    if (plan->additions.size == 0)
        return true;
    struct endpoints *pairs = rows_flatten(merging->result->endpoints, 0, merging->err);
    struct row_reader reader = {.column = merging->graphs[THEIRS]->endpoints};
    bool ok = pairs;
    for (size_t i = 0; ok && i < slot_list_count(&plan->additions); i++) {
        uint64_t slot = slot_list_at(&plan->additions, i);
        struct endpoints *pair = &pairs[plan->placed[slot]];
        struct value ends;
        bool fits = true;
        if (!(ok = value_at(&reader, slot, &ends, merging->err)))
            break;
        *pair = endpoints_of_row(ends.block, ends.row);
        ok = translate_end(merging, &pair->source, &fits) &&
             translate_end(merging, &pair->target, &fits);
        if (!fits)
            conflict_at(
                merging, THEIRS, SCOPE_EDGES, slot,
                "theirs added it, and ours cannot hold it, as it does not join two of its nodes");
    }
    ok = ok && rows_unflatten(&merging->result->endpoints, pairs, merging->err);
    row_reader_free(&reader);
    free(pairs);
    return ok;
}

bool merge_elements(struct merging *merging, enum scope scope)
{
    return merge_reuse_ids(merging, scope) && remove_elements(merging, scope) &&
           (scope != SCOPE_NODES || !merging->key || rename_nodes(merging)) &&
           merge_add_elements(merging, scope) &&
           (scope != SCOPE_EDGES || join_new_edges(merging)) && merge_tell_new_ids(merging, scope);
}
