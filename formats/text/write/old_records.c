/* Finds the patches for records that the file has already, a block at a time on all cores. */
#include "formats/text/write/splice.h"
#include "model/base/parallel.h"

#define BLOCKS_AT_ONCE 32

struct batch {
    const struct splice *splice;
    enum scope scope;
    size_t first;
    struct patches patches[BLOCKS_AT_ONCE];
};

struct block_work {
    struct row_writer writer;
    struct patches patches;
};

static bool rewrite_record(void *context, uint64_t slot, struct record *record, struct error *err)
{
    struct block_work *work = context;
    const struct layout *layout = record->layout;
    struct edits *edits = &work->writer.rewrite.edits;
    struct style style = work->writer.splice->styles[record->scope];
    style.margin = lead_margin(record->lead);
    return edits_begin(edits, &record->parsed, &layout->syntax->notation, style, err) &&
           row_writer_apply(&work->writer, row_of(slot), record, false, err) &&
           edits_render(edits, layout_place(layout, record->scope, slot).start, &work->patches,
                        err);
}

static void remove_record(struct patches *patches, struct record_place place)
{
    struct patch *last =
        patch_count(patches) > 0 ? patch_at(patches, patch_count(patches) - 1) : NULL;
    if (last && last->end == place.start - place.lead)
        last->end = place.start + place.size;
    else
        patches_add(patches,
                    (struct patch){place.start - place.lead, .end = place.start + place.size},
                    span_of(""));
}

static bool may_change(const struct row_writer *writer)
{
    const struct plan *plan = &writer->splice->plan;
    return writer->columns.size > 0 || writer->ends || plan->scopes[writer->scope].drops ||
           (writer->scope == SCOPE_NODES && plan->renamed.size > 0);
}

static bool patch_block(void *context, size_t task, struct error *err)
{
    struct batch *batch = context;
    const struct plan *plan = &batch->splice->plan;
    const struct column *present = plan->after->scopes[batch->scope].present;
    size_t index = batch->first + task;
    struct block_work work = {.writer = {batch->splice, .scope = batch->scope}};
    bool ok = row_writer_load(&work.writer, index, false, err);
    struct block *stays = NULL;
    if (ok && (may_change(&work.writer) ||
               !column_block_same(plan->before->scopes[batch->scope].present, present, index)))
        ok = (stays = column_block(present, index, err));
    char wanted[BLOCK_ROWS] = {0};
    for (uint32_t row = 0; stays && row < stays->rows; row++) {
        struct record_place place =
            layout_place(plan->layout, batch->scope, index * BLOCK_ROWS + row);
        if (place.size > 0 && stays->data[row])
            wanted[row] = (char)row_writer_changes(&work.writer, row);
        else if (place.size > 0)
            remove_record(&work.patches, place);
    }
    ok = ok && (!stays || records_visit(plan->layout, batch->scope, index, wanted, rewrite_record,
                                        &work, err));
    release(stays);
    row_writer_free(&work.writer);
    batch->patches[task] = work.patches;
    return ok && buffer_ok(&work.patches.list, err);
}

/* If the first of a list goes, the first that stays must lose its comma. */
static bool mend_commas(struct splice *splice, enum scope scope, struct patches *patches,
                        struct error *err)
{
    const struct layout *layout = splice->plan.layout;
    const struct buffer *removed = &splice->plan.scopes[scope].turnover.removed;
    splice->follows_record[scope] = layout->scopes[scope].has_records;
    if (!layout->syntax->notation.commas || !splice->follows_record[scope] ||
        !slot_list_has(removed, layout->scopes[scope].first))
        return true;
    struct record_place heir = {.start = UINT64_MAX};
    for (uint64_t slot = 0; slot < layout_slots(layout, scope); slot++) {
        struct record_place place = layout_place(layout, scope, slot);
        if (place.size > 0 && place.start < heir.start && !slot_list_has(removed, slot))
            heir = place;
    }
    if (!(splice->follows_record[scope] = heir.size > 0))
        return true;
    struct record_place first = layout_place(layout, scope, layout->scopes[scope].first);
    struct buffer lead = {0};
    bool ok = file_read_range(layout->text, first.start - first.lead, first.start, &lead, err);
    if (ok)
        patches_add(patches, (struct patch){heir.start - heir.lead, .end = heir.start},
                    buffer_span(&lead));
    buffer_free(&lead);
    return ok;
}

bool splice_old_records(struct splice *splice, enum scope scope, struct patches *patches,
                        struct error *err)
{
    struct batch batch = {splice, scope, .first = 0};
    size_t blocks = blocks_for(layout_slots(splice->plan.layout, scope));
    bool ok = mend_commas(splice, scope, patches, err);
    for (; ok && batch.first < blocks; batch.first += BLOCKS_AT_ONCE) {
        size_t count =
            blocks - batch.first < BLOCKS_AT_ONCE ? blocks - batch.first : BLOCKS_AT_ONCE;
        ok = parallel_for(count, patch_block, &batch, err);
        for (struct patches *more = batch.patches; more < batch.patches + count; more++) {
            for (size_t i = 0; ok && i < patch_count(more); i++)
                patches_add(patches, *patch_at(more, i), patch_text(more, patch_at(more, i)));
            patches_free(more);
        }
    }
    return ok;
}
