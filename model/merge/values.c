/* Fills the merged graph's attributes. Each copied cell is checked against the one it came from. */
#include "model/edit/attribute.h"
#include "model/edit/label_merge.h"
#include "model/graph/attribute_batch.h"
#include "model/graph/codes.h"
#include "model/graph/defaults.h"
#include "model/merge/internal.h"
#include "model/values/recode.h"

#include <errno.h>
#include <stdlib.h>

/* One attribute of theirs on its way into the result. */
struct transfer {
    struct merging *merging;
    enum scope scope;
    const char *present;       /* of the result */
    const char *their_present; /* the same for theirs */
    const struct attribute *theirs;
    uint32_t
        *sources; /* for each slot of the result: the slot of theirs that it takes, or UNPAIRED */
    char *taken;  /* for each slot of theirs */
    struct column *incoming; /* theirs, in the type of the result */
    struct column *column;   /* the result's */
};

static const struct rules *our_rules(const struct transfer *job)
{
    return job->merging->versions[OURS].rules;
}

static uint64_t result_slots(const struct transfer *job)
{
    return job->merging->result->scopes[job->scope].slots;
}

static void take(struct transfer *job, uint64_t slot)
{
    uint32_t placed = job->merging->scopes[job->scope].placed[slot];
    if (job->their_present[slot] && placed != UNPAIRED) {
        job->sources[placed] = (uint32_t)slot;
        job->taken[slot] = true;
    }
}

static bool list_sources(struct transfer *job, const struct attribute_plan *plan, bool all)
{
    uint64_t their_slots = job->theirs->column->slots;
    if (!(job->sources = bounded_malloc((result_slots(job) + 1) * sizeof *job->sources)) ||
        !(job->taken = calloc(their_slots + 1, 1)))
        return error_memory(job->merging->err);
    memset(job->sources, 0xff, result_slots(job) * sizeof *job->sources);
    for (uint64_t slot = 0; all && slot < their_slots; slot++)
        take(job, slot);
    const struct buffer *lists[] = {&plan->takes, &job->merging->scopes[job->scope].additions};
    for (size_t list = 0; list < 2; list++)
        for (size_t i = 0; i < slot_list_count(lists[list]); i++)
            take(job, slot_list_at(lists[list], i));
    return buffer_ok(&plan->takes, job->merging->err);
}

static void require_held(struct transfer *job, struct spot origin, struct value held)
{
    struct merging *merging = job->merging;
    struct value value;
    if (describer_value(&merging->describers[origin.version], origin.attribute->column, origin.slot,
                        &value) &&
        !values_equal(&merging->comparer, value, held))
        conflict_of_value(merging, job->scope, origin,
                          origin.version == OURS ? "which their type %s cannot hold"
                                                 : "which %s in ours cannot hold",
                          type_name(held.block->type).text);
}

/* `wanted` has a byte for each slot. */
static struct column *recode_wanted(struct transfer *job, const struct attribute *attribute,
                                    const char *wanted, struct type type)
{
    struct error *err = job->merging->err;
    struct lost_values lost;
    struct column *present = rows_column(PRESENT_TYPE, attribute->column->slots, wanted, err);
    struct column *column =
        present ? recode(attribute, present, type, our_rules(job), &lost, err) : NULL;
    release(present);
    return column;
}

/* The values that stay ours, in their new type. */
static bool retype_ours(struct transfer *job, const struct column *ours)
{
    struct error *err = job->merging->err;
    struct attribute old = {job->theirs->name, retain(ours)};
    char *stays = calloc(ours->slots + 1, 1);
    bool ok = stays || error_memory(err);
    for (uint64_t slot = 0; ok && slot < ours->slots; slot++)
        stays[slot] = (char)(job->present[slot] && job->sources[slot] == UNPAIRED);
    /* Text that becomes labels gets their codes. */
    if (ok && !kind_has_labels(ours->type.kind) && job->incoming->dictionary)
        ok = codes_relabel(&old.column, job->incoming->dictionary, err);
    ok = ok && (job->column = recode_wanted(job, &old, stays, job->incoming->type));
    struct spot origin = {
        OURS, elements_attribute(merge_elements_of(job->merging, OURS, job->scope), old.name), 0};
    struct row_reader reader = {.column = job->column};
    for (; ok && origin.slot < origin.attribute->column->slots; origin.slot++) {
        struct value held;
        if (stays[origin.slot] && (ok = value_at(&reader, origin.slot, &held, err)))
            require_held(job, origin, held);
    }
    if (ok)
        job->column->lineage = ours->lineage;
    row_reader_free(&reader);
    release(old.column);
    free(stays);
    return ok;
}

static bool start_column(struct transfer *job, const struct column *ours)
{
    struct type type = job->incoming->type;
    if (ours && !type_equal(ours->type, type))
        return retype_ours(job, ours);
    if (ours)
        return (job->column = retain(ours));
    job->column =
        column_filled(type, result_slots(job),
                      default_cell(job->theirs->name, type, our_rules(job)), job->merging->err);
    if (job->column)
        column_set_dictionary(job->column, job->incoming->dictionary);
    return job->column;
}

static bool copy_value(struct transfer *job, struct row_patch *patch, uint64_t slot,
                       struct value value)
{
    struct error *err = job->merging->err;
    struct spot origin = {THEIRS, job->theirs, job->sources[slot]};
    const struct dictionary *labels = job->column->dictionary;
    struct block *translated = NULL;
    if (kind_has_labels(value.block->type.kind) &&
        !label_row_stands(value.block, value.row, value.dictionary, labels)) {
        if (!(translated =
                  label_translate(value.block, value.row, value.dictionary, labels, err))) {
            conflict_of_value(job->merging, job->scope, origin,
                              "and ours removed that label or gave its code another");
            return err->code == EBUSY;
        }
        value = (struct value){translated, 0, labels};
    }
    require_held(job, origin, value);
    bool ok = row_patch_set(patch, slot, value.block, value.row, err);
    release(translated);
    return ok;
}

static bool copy_values(struct transfer *job)
{
    struct error *err = job->merging->err;
    struct row_reader reader = {.column = job->incoming};
    struct row_patch patch = {.old.column = job->column};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < result_slots(job); slot++) {
        struct value value;
        ok =
            job->sources[slot] == UNPAIRED || (value_at(&reader, job->sources[slot], &value, err) &&
                                               copy_value(job, &patch, slot, value));
    }
    row_reader_free(&reader);
    return row_patch_finish(&patch, ok, &job->column, err);
}

static bool fill_result(struct transfer *job, const struct column *ours, struct type type)
{
    struct merging *merging = job->merging;
    const char *name = job->theirs->name;
    bool labels = kind_has_labels(type.kind);
    return (job->incoming = recode_wanted(job, job->theirs, job->taken, type)) &&
           start_column(job, ours) &&
           (!labels || merge_add_labels(merging, job->scope, name, job->incoming, &job->column)) &&
           copy_values(job) &&
           (!labels || merge_remove_labels(merging, job->scope, name, job->present, &job->column));
}

static bool merge_attribute(struct transfer job, const struct attribute_plan *plan,
                            struct attribute_batch *batch)
{
    struct merging *merging = job.merging;
    const char *name = job.theirs->name;
    const struct column *base = graph_attribute(merging->graphs[BASE], job.scope, name);
    const struct column *ours = graph_attribute(merging->result, job.scope, name);
    bool changes =
        plan->takes.size > 0 || merging->scopes[job.scope].additions.size > 0 ||
        !dictionary_equal(base ? base->dictionary : NULL, job.theirs->column->dictionary);
    if (!plan->takes_type && !(ours && changes))
        return true;
    struct type type;
    struct error refusal;
    if (!plan->takes_type) {
        type = ours->type;
    } else if (!recode_choose_type(our_rules(&job), job.scope, job.theirs, &type, &refusal)) {
        conflict_in(merging, job.scope, name, "theirs %s it, but %s", ours ? "retyped" : "added",
                    refusal.message);
        return true;
    }
    bool ok = list_sources(&job, plan, !ours) && fill_result(&job, ours, type) &&
              batch_set(batch, name, job.column, merging->err);
    release(job.column);
    release(job.incoming);
    free(job.taken);
    free(job.sources);
    return ok;
}

bool merge_values(struct merging *merging, enum scope scope)
{
    struct error *err = merging->err;
    const struct elements *base = merge_elements_of(merging, BASE, scope);
    const struct elements *theirs = merge_elements_of(merging, THEIRS, scope);
    char *present = rows_flatten(merging->result->scopes[scope].present, 0, err);
    char *their_present = present ? rows_flatten(theirs->present, 0, err) : NULL;
    struct attribute_batch batch = {0};
    bool ok = their_present;
    for (size_t i = 0; ok && i < base->attribute_count; i++)
        if (!elements_attribute(theirs, base->attributes[i].name))
            ok = batch_set(&batch, base->attributes[i].name, NULL, err);
    for (size_t i = 0; ok && i < theirs->attribute_count; i++)
        ok = merge_attribute((struct transfer){merging, scope, present, their_present,
                                               .theirs = &theirs->attributes[i]},
                             &merging->scopes[scope].attributes[i], &batch);
    free(their_present);
    free(present);
    return batch_finish(&batch, ok, merging->result, scope, err) &&
           attribute_count_allowed(merge_elements_of(merging, OURS, scope),
                                   merging->result->scopes[scope].attribute_count, err);
}
