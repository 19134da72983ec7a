/* Gives ids to their new elements. Each keeps its own if it is free; a notice lists the others. */
#include "model/base/search.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"
#include "model/merge/internal.h"

#include <errno.h>
#include <stdlib.h>

static bool renumbers(const struct merging *merging, enum merge_version version, enum scope scope)
{
    const struct named_graph *named = &merging->versions[version];
    return rules_renumber(named->rules, named->graph, scope);
}

struct id_lookup {
    struct merging *merging;
    enum scope scope;
    struct id_reader readers[VERSIONS];
};

/* For a new element of one side: the slot with its id in another version, or NO_ELEMENT. */
static bool find_namesake(struct id_lookup *job, enum merge_version side, uint64_t slot,
                          enum merge_version version, uint64_t *found)
{
    struct cell id;
    *found = NO_ELEMENT;
    return !job->readers[version].ids ||
           (id_reader_get(&job->readers[side], slot, &id, job->merging->err) &&
            id_reader_find(&job->readers[version], id_span(id), found, job->merging->err));
}

/* A new edge with the id of one that is gone is that edge, rewired. */
static bool check_rewired(struct id_lookup *job, enum merge_version side, uint64_t slot)
{
    struct merging *merging = job->merging;
    enum merge_version other = merge_other(side);
    uint64_t base;
    uint64_t namesake;
    if (!find_namesake(job, side, slot, BASE, &base) ||
        !find_namesake(job, side, slot, other, &namesake))
        return false;
    if (base == NO_ELEMENT ||
        pairing_partner(merge_pairing(merging, side, SCOPE_EDGES), SIDE_A, base) != UNPAIRED ||
        pairing_partner(merge_pairing(merging, other, SCOPE_EDGES), SIDE_A, base) != UNPAIRED)
        return true;
    if (namesake == NO_ELEMENT)
        conflict_at(merging, BASE, SCOPE_EDGES, base, "%s rewired it, %s removed it",
                    merge_side_name(side), merge_side_name(other));
    else if (side == THEIRS && merging->scopes[SCOPE_EDGES].placed[slot] != namesake)
        conflict_at(merging, BASE, SCOPE_EDGES, base,
                    "ours and theirs rewired or changed it in different ways");
    return true;
}

/* It stays in its slot, so that what the format attaches to it stays too. */
static bool reuse_slot(struct id_lookup *job, uint64_t slot)
{
    struct scope_plan *plan = &job->merging->scopes[job->scope];
    uint64_t ours;
    if (!find_namesake(job, THEIRS, slot, OURS, &ours))
        return false;
    if (ours != NO_ELEMENT && plan->removed[ours]) {
        plan->removed[ours] = false;
        plan->placed[slot] = (uint32_t)ours;
        job->merging->outcome->removes = true;
    }
    return true;
}

bool merge_part_renamed_edges(struct merging *merging)
{
    struct pairing *edges = &merging->branches[THEIRS].match.scopes[SCOPE_EDGES];
    struct id_reader base = {.ids = merge_elements_of(merging, BASE, SCOPE_EDGES)->ids};
    struct id_reader theirs = {.ids = merge_elements_of(merging, THEIRS, SCOPE_EDGES)->ids};
    struct id_reader ours = {.ids = merge_elements_of(merging, OURS, SCOPE_EDGES)->ids};
    bool ok = true;
    for (uint64_t slot = 0; ok && base.ids && ours.ids && theirs.ids && slot < edges->slots[SIDE_A];
         slot++) {
        uint64_t partner = pairing_partner(edges, SIDE_A, slot);
        uint64_t our_slot =
            pairing_partner(merge_pairing(merging, OURS, SCOPE_EDGES), SIDE_A, slot);
        struct cell ids[VERSIONS];
        if (partner == UNPAIRED || our_slot == UNPAIRED ||
            merging->branches[OURS].changed_elements[SCOPE_EDGES][slot])
            continue;
        ok = id_reader_get(&base, slot, &ids[BASE], merging->err) &&
             id_reader_get(&ours, our_slot, &ids[OURS], merging->err) &&
             id_reader_get(&theirs, partner, &ids[THEIRS], merging->err);
        if (ok && span_equal(id_span(ids[BASE]), id_span(ids[OURS])) &&
            !span_equal(id_span(ids[BASE]), id_span(ids[THEIRS])))
            pairing_part(edges, slot);
    }
    id_reader_free(&base);
    id_reader_free(&ours);
    id_reader_free(&theirs);
    return ok;
}

bool merge_reuse_ids(struct merging *merging, enum scope scope)
{
    struct id_lookup job = {.merging = merging, .scope = scope};
    for (enum merge_version version = 0; version < VERSIONS; version++)
        job.readers[version].ids = merge_elements_of(merging, version, scope)->ids;
    if (!job.readers[OURS].ids || !job.readers[THEIRS].ids)
        return true;
    bool ok = true;
    for (enum merge_version side = OURS; scope == SCOPE_EDGES && side < VERSIONS; side++)
        for (uint64_t slot = 0; ok && slot < job.readers[side].ids->slots; slot++)
            ok = !merging->branches[side].added[scope][slot] || check_rewired(&job, side, slot);
    const struct buffer *additions = &merging->scopes[scope].additions;
    for (size_t i = 0; ok && i < slot_list_count(additions); i++)
        ok = reuse_slot(&job, slot_list_at(additions, i));
    for (enum merge_version version = 0; version < VERSIONS; version++)
        id_reader_free(&job.readers[version]);
    return ok;
}

/* Replaces the content of `out` with the id, unescaped. */
static bool read_id(struct id_reader *reader, uint64_t slot, struct buffer *out, struct error *err)
{
    struct cell id;
    out->size = 0;
    if (!reader->ids)
        value_print_scalar(out, KIND_U64, &slot);
    else if (id_reader_get(reader, slot, &id, err))
        buffer_add(out, id_span(id).data, id_span(id).size);
    else
        return false;
    return buffer_text(out) || error_memory(err);
}

static bool add_slots(struct merging *merging, enum scope scope, struct buffer *slots)
{
    slot_list_sort(slots);
    return structure_add(merging->result, scope, slots, merging->versions[OURS].rules,
                         merging->err);
}

static bool add_named(struct merging *merging, enum scope scope, struct id_reader *theirs,
                      struct buffer *slots)
{
    struct scope_plan *plan = &merging->scopes[scope];
    struct error *err = merging->err;
    struct graph *before = graph_copy_structure(merging->result, err);
    if (!before)
        return false;
    struct id_parser parser = id_parser_for(before, scope, merging->versions[OURS].rules);
    struct buffer id = {0};
    bool ok = true;
    /* Made-up ids come last, so that none takes one of theirs. */
    for (int made_up = 0; made_up < 2; made_up++) {
        for (size_t i = 0; ok && i < slot_list_count(&plan->additions); i++) {
            uint64_t slot = slot_list_at(&plan->additions, i);
            uint64_t placed;
            if (plan->placed[slot] != UNPAIRED || !(ok = read_id(theirs, slot, &id, err)))
                continue;
            if (made_up ? id_parser_add_fresh(&parser, &placed, err)
                        : id_parser_add(&parser, buffer_span(&id), &placed, err))
                slot_list_add(slots, plan->placed[slot] = (uint32_t)placed);
            else
                ok = !made_up && (err->code == EEXIST || err->code == EINVAL);
        }
    }
    ok = ok && add_slots(merging, scope, slots) && id_parser_store(&parser, merging->result, err);
    buffer_free(&id);
    id_parser_free(&parser);
    release(before);
    return ok;
}

static bool keep_free_numbers(struct merging *merging, enum scope scope, struct id_reader *theirs,
                              struct id_set *kept)
{
    struct scope_plan *plan = &merging->scopes[scope];
    struct buffer id = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(&plan->additions); i++) {
        uint64_t slot = slot_list_at(&plan->additions, i);
        uint64_t number;
        bool used;
        struct error refusal;
        if ((ok = read_id(theirs, slot, &id, merging->err)) &&
            id_parse(buffer_span(&id), &number, &refusal) &&
            (ok = graph_has(merging->result, scope, number, &used, merging->err)) && !used &&
            id_set_add(kept, &merging->result->scopes[scope], number, &refusal))
            plan->placed[slot] = (uint32_t)number;
    }
    buffer_free(&id);
    return ok;
}

static bool add_numbered(struct merging *merging, enum scope scope, struct id_reader *theirs,
                         struct buffer *slots)
{
    struct scope_plan *plan = &merging->scopes[scope];
    struct id_set kept = {0};
    uint64_t next = 0;
    bool ok = structure_fresh_id(merge_elements_of(merging, OURS, scope),
                                 merging->versions[OURS].rules, &next, merging->err) &&
              (renumbers(merging, OURS, scope) || keep_free_numbers(merging, scope, theirs, &kept));
    if (next < kept.end)
        next = kept.end;
    for (size_t i = 0; ok && i < slot_list_count(&plan->additions); i++) {
        uint32_t *placed = &plan->placed[slot_list_at(&plan->additions, i)];
        if (*placed == UNPAIRED) /* structure_add refuses the last number */
            *placed = (uint32_t)(next < SLOTS_MAX ? next++ : SLOTS_MAX);
        slot_list_add(slots, *placed);
    }
    id_set_free(&kept);
    return ok && add_slots(merging, scope, slots);
}

bool merge_add_elements(struct merging *merging, enum scope scope)
{
    if (merging->scopes[scope].additions.size == 0)
        return true;
    struct id_reader theirs = {.ids = merge_elements_of(merging, THEIRS, scope)->ids};
    struct buffer slots = {0};
    bool ok = (merging->result->scopes[scope].ids ? add_named : add_numbered)(merging, scope,
                                                                              &theirs, &slots);
    id_reader_free(&theirs);
    buffer_free(&slots);
    return ok;
}

struct telling {
    struct merging *merging;
    enum scope scope;
    struct id_reader readers[VERSIONS]; /* that for ours reads the result */
    struct buffer ids[VERSIONS];
    struct buffer removed; /* a slot list of ours, if the save will close those gaps */
};

static uint64_t saved_slot(const struct telling *job, uint64_t slot)
{
    size_t gaps = 0;
    SEARCH_PAST(gaps, slot_list_count(&job->removed), i, slot_list_at(&job->removed, i) < slot);
    return slot - gaps;
}

/* Of an element that theirs added, or gave another id. */
static bool tell_id(struct telling *job, uint64_t slot)
{
    struct merging *merging = job->merging;
    struct error *err = merging->err;
    uint64_t base = pairing_partner(merge_pairing(merging, THEIRS, job->scope), SIDE_B, slot);
    bool numbers = !job->readers[BASE].ids && !job->readers[THEIRS].ids;
    if (base != UNPAIRED && ((numbers && base == slot) || renumbers(merging, THEIRS, job->scope) ||
                             merging->versions[BASE].rules != merging->versions[THEIRS].rules))
        return true;
    const uint64_t slots[VERSIONS] = {
        base, saved_slot(job, merging->scopes[job->scope].placed[slot]), slot};
    for (enum merge_version version = base == UNPAIRED ? OURS : BASE; version < VERSIONS; version++)
        if (!read_id(&job->readers[version], slots[version], &job->ids[version], err))
            return false;
    struct span theirs = buffer_span(&job->ids[THEIRS]);
    struct span ours = buffer_span(&job->ids[OURS]);
    if (!span_equal(theirs, ours) &&
        (base == UNPAIRED || !span_equal(theirs, buffer_span(&job->ids[BASE]))))
        buffer_printf(&merging->outcome->notices, "their %s %s has the id %s here\n",
                      scope_noun(job->scope), QUOTE(theirs.data, theirs.size),
                      QUOTE(ours.data, ours.size));
    return true;
}

bool merge_tell_new_ids(struct merging *merging, enum scope scope)
{
    const struct scope_plan *plan = &merging->scopes[scope];
    bool closes_gaps = renumbers(merging, OURS, scope);
    if (scope == SCOPE_EDGES && (closes_gaps || renumbers(merging, THEIRS, scope)))
        return true; /* such numbers are only positions */
    struct telling job = {.merging = merging, .scope = scope};
    for (enum merge_version version = 0; version < VERSIONS; version++)
        job.readers[version].ids =
            (version == OURS ? merging->result : merging->graphs[version])->scopes[scope].ids;
    for (uint64_t slot = 0; closes_gaps && slot < merge_elements_of(merging, OURS, scope)->slots;
         slot++)
        if (plan->removed[slot])
            slot_list_add(&job.removed, slot);
    if (job.removed.size > 0 &&
        slot_list_at(&job.removed, 0) < merging->result->scopes[scope].count)
        buffer_add_text(&merging->outcome->notices, "this format has no gaps in its ids, so the "
                                                    "nodes after a removed one are renumbered\n");
    bool ok = buffer_ok(&job.removed, merging->err);
    for (uint64_t slot = 0; ok && slot < merge_elements_of(merging, THEIRS, scope)->slots; slot++)
        ok = plan->placed[slot] == UNPAIRED || tell_id(&job, slot);
    for (enum merge_version version = 0; version < VERSIONS; version++) {
        id_reader_free(&job.readers[version]);
        buffer_free(&job.ids[version]);
    }
    buffer_free(&job.removed);
    return ok;
}
