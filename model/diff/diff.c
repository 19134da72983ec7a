#include "model/diff/diff.h"

#include "model/base/parallel.h"
#include "model/base/progress.h"
#include "model/values/value.h"

#include <stdlib.h>

struct walk {
    const struct match *match;
    enum scope scope;
    const struct elements *sides[SIDES];
    double tolerance;
    difference_visitor *visit;
    void *context;
};

static bool report(const struct walk *walk, enum difference_kind kind, const struct attribute *a,
                   const struct attribute *b, uint64_t slot_a, uint64_t slot_b, struct error *err)
{
    struct difference difference = {kind, walk->scope, {a, b}, {slot_a, slot_b}};
    return walk->visit(walk->context, &difference, err);
}

static bool walk_schema(const struct walk *walk, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < walk->sides[SIDE_A]->attribute_count; i++) {
        const struct attribute *a = &walk->sides[SIDE_A]->attributes[i];
        const struct attribute *b = elements_attribute(walk->sides[SIDE_B], a->name);
        if (!b || !type_equal(a->column->type, b->column->type))
            ok = report(walk, b ? DIFFERENCE_TYPE : DIFFERENCE_ATTRIBUTE_REMOVED, a, b, UNPAIRED,
                        UNPAIRED, err);
    }
    for (size_t i = 0; ok && i < walk->sides[SIDE_B]->attribute_count; i++) {
        const struct attribute *b = &walk->sides[SIDE_B]->attributes[i];
        if (!elements_attribute(walk->sides[SIDE_A], b->name))
            ok = report(walk, DIFFERENCE_ATTRIBUTE_ADDED, NULL, b, UNPAIRED, UNPAIRED, err);
    }
    return ok;
}

static bool walk_elements(const struct walk *walk, struct error *err)
{
    const struct pairing *pairing = &walk->match->scopes[walk->scope];
    FOR_OPEN_SLOTS (slot, pairing, SIDE_A)
        if (!report(walk, DIFFERENCE_ELEMENT_REMOVED, NULL, NULL, slot, UNPAIRED, err))
            return false;
    FOR_OPEN_SLOTS (slot, pairing, SIDE_B)
        if (!report(walk, DIFFERENCE_ELEMENT_ADDED, NULL, NULL, UNPAIRED, slot, err))
            return false;
    return true;
}

/* One attribute of both sides. */
struct comparison {
    const struct walk *walk;
    const struct column *a;
    const struct column *b;
    bool same_coding;       /* equal bits are equal values */
    struct buffer *changed; /* a slot list of A's for each block */
};

static bool compare_rows(const struct comparison *work, size_t index, const struct block *present,
                         const struct block *block, struct error *err)
{
    const struct pairing *pairing = &work->walk->match->scopes[work->walk->scope];
    struct comparer comparer = {.tolerance = work->walk->tolerance};
    struct row_reader reader = {.column = work->b};
    bool ok = true;
    for (uint32_t row = 0; ok && row < block->rows; row++) {
        uint64_t slot = (uint64_t)index * BLOCK_ROWS + row;
        uint64_t partner = pairing_partner(pairing, SIDE_A, slot);
        struct value a = {block, row, work->a->dictionary};
        struct value b;
        if (!present->data[row] || partner == UNPAIRED ||
            !(ok = value_at(&reader, partner, &b, err)))
            continue;
        if (!(work->same_coding && block_rows_equal(block, row, b.block, b.row)) &&
            !values_equal(&comparer, a, b))
            slot_list_add(&work->changed[index], slot);
    }
    ok = ok && buffer_ok(&comparer.scratch, err) && buffer_ok(&work->changed[index], err);
    buffer_free(&comparer.scratch);
    row_reader_free(&reader);
    return ok;
}

static bool compare_block(void *context, size_t index, struct error *err)
{
    const struct comparison *work = context;
    const struct walk *walk = work->walk;
    uint32_t rows = rows_in_block(work->a->slots, index);
    bool aligned = work->same_coding && rows_in_block(work->b->slots, index) == rows &&
                   pairing_block_stays(&walk->match->scopes[walk->scope], index);
    if (aligned && column_block_same(work->a, work->b, index))
        return true;
    struct block *a = column_block_once(work->a, index, err);
    struct block *b = NULL;
    struct block *present = NULL;
    bool ok = a;
    if (ok && aligned)
        ok = (b = column_block_once(work->b, index, err));
    if (ok && !(b && rows_all_equal(a, b)))
        ok = (present = column_block_once(walk->sides[SIDE_A]->present, index, err)) &&
             compare_rows(work, index, present, a, err);
    release(present);
    release(a);
    release(b);
    return ok;
}

static bool walk_values(const struct walk *walk, const struct attribute *a,
                        const struct attribute *b, struct error *err)
{
    size_t blocks = blocks_for(a->column->slots);
    struct comparison work = {walk, a->column, b->column,
                              type_equal(a->column->type, b->column->type) &&
                                  dictionary_equal(a->column->dictionary, b->column->dictionary),
                              calloc(blocks + 1, sizeof(struct buffer))};
    if (!work.changed)
        return error_memory(err);
    bool ok = parallel_for(blocks, compare_block, &work, err);
    for (size_t index = 0; index < blocks; index++) {
        for (size_t i = 0; ok && i < slot_list_count(&work.changed[index]); i++) {
            uint64_t slot = slot_list_at(&work.changed[index], i);
            ok = report(walk, DIFFERENCE_VALUE, a, b, slot,
                        pairing_partner(&walk->match->scopes[walk->scope], SIDE_A, slot), err);
        }
        buffer_free(&work.changed[index]);
    }
    free(work.changed);
    return ok;
}

static bool walk_scope(struct walk *walk, enum scope scope, struct error *err)
{
    walk->scope = scope;
    for (int side = 0; side < SIDES; side++)
        walk->sides[side] = &walk->match->graphs[side]->scopes[scope];
    bool ok = walk_schema(walk, err) && walk_elements(walk, err);
    for (size_t i = 0; ok && i < walk->sides[SIDE_A]->attribute_count; i++) {
        const struct attribute *a = &walk->sides[SIDE_A]->attributes[i];
        const struct attribute *b = elements_attribute(walk->sides[SIDE_B], a->name);
        progress_report("comparing", i, walk->sides[SIDE_A]->attribute_count);
        ok = !b || walk_values(walk, a, b, err);
    }
    return ok;
}

bool diff_walk(const struct match *match, double tolerance, difference_visitor *visit,
               void *context, struct error *err)
{
    struct walk walk = {match, SCOPE_GRAPH, {NULL, NULL}, tolerance, visit, context};
    return (match->graphs[SIDE_A]->directed == match->graphs[SIDE_B]->directed ||
            report(&walk, DIFFERENCE_DIRECTED, NULL, NULL, UNPAIRED, UNPAIRED, err)) &&
           walk_scope(&walk, SCOPE_GRAPH, err) && walk_scope(&walk, SCOPE_NODES, err) &&
           walk_scope(&walk, SCOPE_EDGES, err);
}
