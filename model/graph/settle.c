#include "model/graph/settle.h"

#include "model/base/bounds.h"
#include "model/base/cache.h"
#include "model/graph/spilled_block.h"

struct settling {
    spill_finder *find;
    void *context;
    struct spill *spill;
    bool cannot_spill;
    bool spilled;
    struct error *err;
};

/* A new reference to the block's stand-in, or NULL if the block stays in memory. */
static struct block *settle_block(struct settling *job, struct block *block)
{
    size_t bytes = block_bytes(block);
    /* A packed block is smaller than the page that it would take on disk. */
    if (!job->cannot_spill && !block->packed &&
        cache_charged() + bytes > cache_limit() / EDITS_CACHE_SHARE) {
        job->spill = job->spill ? job->spill : job->find(job->context);
        struct block *stand_in = job->spill ? block_spill(block, job->spill) : NULL;
        if (stand_in)
            return stand_in;
        job->cannot_spill = true;
    }
    block->charged = true;
    cache_charge(bytes);
    return NULL;
}

static bool settle_column(struct settling *job, const struct column *before, struct column **place)
{
    const struct column *column = *place;
    if (!column || column == before || !column->blocks)
        return true;
    struct column *copy = NULL;
    struct block *stand_in = NULL; /* the last, since a filled column repeats one block */
    bool ok = true;
    for (size_t index = 0; ok && index < blocks_for(column->slots); index++) {
        struct block *block = column->blocks[index];
        if (!block || block->charged || block_is_spilled(block) ||
            column_block_same(before, column, index))
            continue;
        if (!stand_in || stand_in->serial != block->serial) {
            release(stand_in);
            stand_in = settle_block(job, block);
        }
        if (stand_in && (ok = copy || (copy = column_copy(column, job->err))))
            column_set_block(copy, index, stand_in);
    }
    if (ok && copy) {
        copy->serial = column->serial;
        graph_set_column(place, copy);
        job->spilled = true;
    }
    release(stand_in);
    release(copy);
    return ok;
}

static bool settle_scope(struct settling *job, const struct elements *before, struct elements *now)
{
    bool ok = settle_column(job, before->present, &now->present) &&
              settle_column(job, before->ids, &now->ids);
    for (size_t i = 0; ok && i < now->attribute_count; i++) {
        const struct attribute *old = elements_attribute(before, now->attributes[i].name);
        ok = settle_column(job, old ? old->column : NULL, &now->attributes[i].column);
    }
    return ok;
}

struct graph *graph_settle(const struct graph *before, struct graph *after, spill_finder *find,
                           void *context, struct error *err)
{
    struct settling job = {find, context, .err = err};
    struct graph *copy = after ? graph_copy(after, err) : NULL;
    bool ok = copy && settle_column(&job, before->endpoints, &copy->endpoints);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = settle_scope(&job, &before->scopes[scope], &copy->scopes[scope]);
    struct graph *settled = ok ? retain(job.spilled ? copy : after) : NULL;
    release(copy);
    release(after);
    return settled;
}
