/* Combines what two concurrent edits did to one attribute. */
#include "model/edit/attribute.h"
#include "model/edit/changes.h"
#include "model/edit/label_merge.h"
#include "model/edit/rebase.h"
#include "model/graph/codes.h"
#include "model/graph/defaults.h"
#include "model/graph/rows.h"

#include <errno.h>

struct attribute_rebase {
    const struct rebase *rebase;
    const char *name;
    const struct column *base; /* any of these three may be NULL */
    const struct column *ours;
    const struct column *theirs;
    struct buffer our_slots; /* where each side gave a value */
    struct buffer their_slots;
    struct dictionary *labels;
};

static bool refuse_attribute(const char *what, struct error *err)
{
    return error_set(err, EBUSY, "another edit %s it meanwhile; read the file again and redo yours",
                     what);
}

/* Merges into `changed` the added elements whose value is more than the default. */
static bool join_added(const struct attribute_rebase *merge, const struct buffer *added,
                       const struct column *column, struct buffer *changed, struct error *err)
{
    if (added->size == 0)
        return true;
    struct block *fallback = default_row(merge->name, column->type, merge->rebase->rules, err);
    struct row_reader reader = {.column = column};
    struct buffer joined = {0};
    size_t next = 0;
    bool ok = fallback != NULL;
    for (size_t i = 0; ok && i < slot_list_count(added); i++) {
        uint64_t slot = slot_list_at(added, i);
        while (next < slot_list_count(changed) && slot_list_at(changed, next) < slot)
            slot_list_add(&joined, slot_list_at(changed, next++));
        ok = row_reader_at(&reader, slot, err) != NULL;
        if (ok && !block_rows_equal(reader.block, row_of(slot), fallback, 0))
            slot_list_add(&joined, slot);
    }
    while (next < slot_list_count(changed))
        slot_list_add(&joined, slot_list_at(changed, next++));
    buffer_free(changed);
    *changed = joined;
    row_reader_free(&reader);
    release(fallback);
    return ok && buffer_ok(changed, err);
}

static bool list_given(const struct attribute_rebase *merge, const struct rebase_side *side,
                       const struct column *column, struct buffer *slots, struct error *err)
{
    const struct elements *base = &merge->rebase->base->scopes[merge->rebase->scope];
    return changes_of_values(base, merge->base, side->elements, column, slots, err) &&
           join_added(merge, &side->turnover.added, column, slots, err);
}

/* Takes our column as a whole, with defaults for the elements that only they added. */
static bool adopt_ours(const struct attribute_rebase *merge, struct error *err)
{
    const struct rebase *rebase = merge->rebase;
    if (!merge->ours) {
        graph_drop_attribute(rebase->work, rebase->scope, merge->name);
        return true;
    }
    const struct buffer *added = &rebase->theirs.turnover.added;
    struct buffer unknown = {0};
    slot_list_subtract(added, &rebase->ours.turnover.added, &unknown);
    struct attribute attribute = {(char *)merge->name, retain(merge->ours)};
    bool ok = buffer_ok(&unknown, err) &&
              structure_grow_attribute(&attribute, rebase->work->scopes[rebase->scope].slots,
                                       rebase->rules, err) &&
              default_assign(&attribute, &unknown, rebase->rules, err);
    buffer_free(&unknown);
    return attribute_put(rebase->work, rebase->scope, merge->name, attribute.column, ok, err);
}

/* Both sides made, dropped or retyped it. */
static bool check_both_agree(struct attribute_rebase *merge, struct error *err)
{
    const struct rebase *rebase = merge->rebase;
    if (!merge->ours && !merge->theirs)
        return true;
    if (!merge->ours || !merge->theirs || !type_equal(merge->ours->type, merge->theirs->type) ||
        !dictionary_equal(merge->ours->dictionary, merge->theirs->dictionary) ||
        rebase->ours.turnover.added.size > 0)
        return refuse_attribute(merge->base ? "changed" : "made", err);
    return changes_of_values(rebase->ours.elements, merge->ours, rebase->theirs.elements,
                             merge->theirs, &merge->our_slots, err) &&
           (merge->our_slots.size == 0 || refuse_attribute(merge->base ? "changed" : "made", err));
}

static bool check_untouched(const struct attribute_rebase *merge, const struct rebase_side *side,
                            const struct column *column, const char *what, struct error *err)
{
    struct buffer slots = {0};
    bool ok = list_given(merge, side, column, &slots, err) &&
              ((slots.size == 0 && dictionary_equal(column->dictionary, merge->base->dictionary)) ||
               refuse_attribute(what, err));
    buffer_free(&slots);
    return ok;
}

/* An earlier merge may have given a label another code, which changes no value. */
static bool only_code_moved(const struct attribute_rebase *merge, struct row_reader *base,
                            const struct block *theirs, uint64_t slot, bool *moved,
                            struct error *err)
{
    *moved = false;
    if (merge->base->dictionary == merge->theirs->dictionary ||
        slot_list_has(&merge->rebase->theirs.turnover.added, slot))
        return true;
    if (!row_reader_at(base, slot, err))
        return false;
    struct block *value = label_translate(base->block, row_of(slot), merge->base->dictionary,
                                          merge->theirs->dictionary, err);
    *moved = value && block_rows_equal(value, 0, theirs, row_of(slot));
    release(value);
    return value || err->code == EBUSY;
}

/* Narrows their slots to real changes, and checks that those keep their labels. */
static bool review_their_labels(struct attribute_rebase *merge, struct error *err)
{
    struct row_reader base = {.column = merge->base};
    struct row_reader theirs = {.column = merge->theirs};
    struct buffer real = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(&merge->their_slots); i++) {
        uint64_t slot = slot_list_at(&merge->their_slots, i);
        bool moved = false;
        ok = row_reader_at(&theirs, slot, err) &&
             only_code_moved(merge, &base, theirs.block, slot, &moved, err);
        if (!ok || moved)
            continue;
        slot_list_add(&real, slot);
        ok = label_row_stands(theirs.block, row_of(slot), merge->theirs->dictionary,
                              merge->labels) ||
             refuse_label_clash(err);
    }
    row_reader_free(&base);
    row_reader_free(&theirs);
    buffer_free(&merge->their_slots);
    merge->their_slots = real;
    return ok && buffer_ok(&real, err);
}

static bool copy_value(const struct attribute_rebase *merge, struct row_patch *patch,
                       struct row_reader *theirs, const struct block *value, uint64_t slot,
                       struct error *err)
{
    uint32_t row = row_of(slot);
    struct block *translated = NULL;
    if (!label_row_stands(value, row, merge->ours->dictionary, merge->labels)) {
        translated = label_translate(value, row, merge->ours->dictionary, merge->labels, err);
        if (!translated)
            return false;
        value = translated;
        row = 0;
    }
    bool ok = !slot_list_has(&merge->their_slots, slot) ||
              (row_reader_at(theirs, slot, err) &&
               (block_rows_equal(value, row, theirs->block, row_of(slot)) ||
                refuse_overlap(merge->rebase, "changed", slot, err)));
    ok = ok && row_patch_set(patch, slot, value, row, err);
    release(translated);
    return ok;
}

static bool copy_our_values(const struct attribute_rebase *merge, struct error *err)
{
    const struct rebase *rebase = merge->rebase;
    struct column *column = retain(graph_attribute(rebase->work, rebase->scope, merge->name));
    struct row_patch patch = {.old.column = column};
    struct row_reader ours = {.column = merge->ours};
    struct row_reader theirs = {.column = merge->theirs};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(&merge->our_slots); i++) {
        uint64_t slot = slot_list_at(&merge->our_slots, i);
        ok = row_reader_at(&ours, slot, err) &&
             copy_value(merge, &patch, &theirs, ours.block, slot, err);
    }
    row_reader_free(&ours);
    row_reader_free(&theirs);
    ok = row_patch_finish(&patch, ok, &column, err) && codes_relabel(&column, merge->labels, err);
    return attribute_put(rebase->work, rebase->scope, merge->name, column, ok, err);
}

static bool keeps_elements(const struct rebase_side *side)
{
    return side->turnover.added.size + side->turnover.removed.size + side->rewired.size == 0;
}

static bool merge_values(struct attribute_rebase *merge, struct error *err)
{
    const struct rebase *rebase = merge->rebase;
    if (merge->ours == merge->base && keeps_elements(&rebase->ours))
        return true;
    if (merge->theirs == merge->base && keeps_elements(&rebase->theirs))
        return adopt_ours(merge, err);
    return list_given(merge, &rebase->ours, merge->ours, &merge->our_slots, err) &&
           list_given(merge, &rebase->theirs, merge->theirs, &merge->their_slots, err) &&
           (!kind_has_labels(merge->base->type.kind) ||
            (label_merge(merge->base, merge->ours, merge->theirs, &merge->labels, err) &&
             review_their_labels(merge, err))) &&
           rebase_check_elements(rebase, &rebase->theirs, &merge->our_slots, err) &&
           rebase_check_elements(rebase, &rebase->ours, &merge->their_slots, err) &&
           copy_our_values(merge, err);
}

/* For a new attribute: a slot that got another id may hold another element by now. */
static bool check_ids_stand(const struct rebase *rebase, struct error *err)
{
    const struct rebase_side *theirs = &rebase->theirs;
    for (size_t i = 0; i < slot_list_count(&theirs->unnamed); i++) {
        uint64_t slot = slot_list_at(&theirs->unnamed, i);
        bool present;
        if (!graph_has(theirs->graph, rebase->scope, slot, &present, err))
            return false;
        if (present && !slot_list_has(&rebase->ours.unnamed, slot))
            return refuse_overlap(rebase, "renamed", slot, err);
    }
    return true;
}

static bool merge_attribute(struct attribute_rebase *merge, struct error *err)
{
    const struct rebase *rebase = merge->rebase;
    if (!merge->base)
        return merge->theirs ? check_both_agree(merge, err)
                             : check_ids_stand(rebase, err) && adopt_ours(merge, err);
    bool we_replaced = !merge->ours || !type_equal(merge->ours->type, merge->base->type);
    bool they_replaced = !merge->theirs || !type_equal(merge->theirs->type, merge->base->type);
    if (we_replaced && they_replaced)
        return check_both_agree(merge, err);
    if (we_replaced)
        return check_untouched(merge, &rebase->theirs, merge->theirs, "changed", err) &&
               adopt_ours(merge, err);
    if (they_replaced)
        return check_untouched(merge, &rebase->ours, merge->ours,
                               merge->theirs ? "retyped" : "dropped or renamed", err);
    return merge_values(merge, err);
}

bool rebase_attribute(const struct rebase *rebase, const char *name, struct error *err)
{
    struct attribute_rebase merge = {
        .rebase = rebase,
        .name = name,
        .base = graph_attribute(rebase->base, rebase->scope, name),
        .ours = graph_attribute(rebase->ours.graph, rebase->scope, name),
        .theirs = graph_attribute(rebase->theirs.graph, rebase->scope, name),
    };
    bool ok = merge_attribute(&merge, err);
    buffer_free(&merge.our_slots);
    buffer_free(&merge.their_slots);
    release(merge.labels);
    if (!ok && err->code == EBUSY)
        error_prefix(err, "attribute %s: ", QUOTE(name, strlen(name)));
    return ok;
}
