/* Combines two edits' string ids. Slots never move, so two new ids for one slot conflict. */
#include "model/edit/rebase.h"
#include "model/graph/rows.h"
#include "model/values/id_reader.h"

static bool same_id(struct cell a, struct cell b)
{
    return a.missing == b.missing && span_equal(id_span(a), id_span(b));
}

static bool survey_slot(struct id_reader *base, struct id_reader *now, uint64_t slot,
                        struct rebase_side *side, struct error *err)
{
    struct cell old;
    struct cell new;
    if (!id_reader_get(base, slot, &old, err) || !id_reader_get(now, slot, &new, err))
        return false;
    if (same_id(old, new))
        return true;
    slot_list_add(&side->named, slot);
    if (!old.missing)
        slot_list_add(&side->unnamed, slot);
    return true;
}

bool rebase_survey_ids(const struct rebase *rebase, struct rebase_side *side, struct error *err)
{
    struct id_reader base = {.ids = rebase->base->scopes[rebase->scope].ids};
    struct id_reader now = {.ids = side->elements->ids};
    if (base.ids == now.ids)
        return true;
    size_t blocks = blocks_for(base.ids->slots > now.ids->slots ? base.ids->slots : now.ids->slots);
    bool ok = true;
    for (size_t index = 0; ok && index < blocks; index++) {
        bool same = column_block_same(base.ids, now.ids, index);
        for (uint32_t row = 0; ok && !same && row < BLOCK_ROWS; row++)
            ok = survey_slot(&base, &now, (uint64_t)index * BLOCK_ROWS + row, side, err);
    }
    id_reader_free(&base);
    id_reader_free(&now);
    return ok && buffer_ok(&side->named, err) && buffer_ok(&side->unnamed, err);
}

struct id_merge {
    const struct rebase *rebase;
    struct id_reader ours;
    struct id_reader theirs;
    struct row_patch patch;
    bool renames;
};

static bool merge_id(struct id_merge *merge, uint64_t slot, struct error *err)
{
    const struct rebase *rebase = merge->rebase;
    struct cell ours;
    struct cell theirs;
    if (!id_reader_get(&merge->ours, slot, &ours, err) ||
        !id_reader_get(&merge->theirs, slot, &theirs, err))
        return false;
    if (same_id(ours, theirs))
        return true;
    if (slot_list_has(&rebase->theirs.named, slot)) {
        bool had_id = slot_list_has(&rebase->theirs.unnamed, slot);
        return refuse_overlap(rebase,
                              theirs.missing ? "removed"
                              : had_id       ? "renamed"
                                             : "added",
                              slot, err);
    }
    uint64_t holder = NO_ELEMENT;
    if (!ours.missing && !id_reader_find(&merge->theirs, id_span(ours), &holder, err))
        return false;
    if (holder != NO_ELEMENT && !slot_list_has(&rebase->ours.named, holder))
        return refuse_overlap(rebase, "added", holder, err);
    merge->renames |= !ours.missing && !theirs.missing;
    return id_patch_set(&merge->patch, slot, ours, err);
}

bool rebase_ids(const struct rebase *rebase, struct error *err)
{
    struct column **place = &rebase->work->scopes[rebase->scope].ids;
    struct id_merge merge = {.rebase = rebase,
                             .ours.ids = rebase->ours.elements->ids,
                             .theirs.ids = rebase->theirs.elements->ids,
                             .patch.old.column = *place};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(&rebase->ours.named); i++)
        ok = merge_id(&merge, slot_list_at(&rebase->ours.named, i), err);
    id_reader_free(&merge.ours);
    id_reader_free(&merge.theirs);
    ok = row_patch_finish(&merge.patch, ok, place, err);
    if (ok && merge.renames)
        (*place)->lineage = next_serial();
    return ok;
}
