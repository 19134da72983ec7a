#include "model/query/pairs.h"

#include "model/base/parallel.h"

#include <stdlib.h>

struct preparation {
    struct pairs *pairs;
    struct evaluation *evaluation;
    const struct test *test;
    size_t side;
};

void pairs_read(const struct pairs *pairs, struct tester *tester, size_t side, uint64_t node)
{
    tester_read(tester, test_side(tester->test, side),
                node < pairs->node_slots ? &pairs->blocks[side][node / BLOCK_ROWS] : NULL, node);
}

/* NULL unless the value is one atom of the sort that the test is on. */
static const struct atom *only_atom(const struct tester *tester, size_t side)
{
    const struct atoms *atoms = side == 0 ? &tester->left : &tester->right;
    enum sort sort = tester->test->left.by_label ? SORT_TEXT : SORT_NUMBER;
    return !tester->failed && atoms->count == 1 && atoms->items->sort == sort ? atoms->items : NULL;
}

double pairs_key(const struct pairs *pairs, const struct tester *tester, size_t side)
{
    const struct atom *atom = only_atom(tester, side);
    if (!atom)
        return NAN;
    if (atom->sort == SORT_NUMBER)
        return (double)atom->number == atom->number ? (double)atom->number : NAN;
    int32_t code;
    if (!dictionary_code(pairs->texts, atom->text, &code))
        return pairs->places ? NAN : -1;
    return pairs->places ? pairs->places[code] : (uint32_t)code;
}

static bool load_block(void *context, size_t index, struct error *err)
{
    const struct preparation *job = context;
    return operand_load(test_side(job->test, job->side),
                        &job->evaluation->graph->scopes[SCOPE_NODES], index, NULL,
                        &job->pairs->blocks[job->side][index], err);
}

/* A text's key is its code, until order_texts. */
static bool make_keys(const struct preparation *job, struct error *err)
{
    struct pairs *pairs = job->pairs;
    struct tester tester = {.evaluation = job->evaluation, .test = job->test, .err = err};
    for (uint64_t node = 0; node < pairs->node_slots && !tester.failed; node++) {
        pairs_read(pairs, &tester, job->side, node);
        const struct atom *text = pairs->texts ? only_atom(&tester, job->side) : NULL;
        int32_t code = 0;
        if (text)
            tester.failed = !dictionary_intern(pairs->texts, text->text, &code, err);
        pairs->keys[job->side][node] = text ? code : pairs_key(pairs, &tester, job->side);
    }
    return tester_finish(&tester);
}

static int compare_labels(const void *a, const void *b)
{
    return span_order(((const struct dictionary_entry *)a)->label,
                      ((const struct dictionary_entry *)b)->label);
}

static bool order_texts(struct pairs *pairs, struct error *err)
{
    size_t count = dictionary_count(pairs->texts);
    struct dictionary_entry *entries = bounded_calloc(count + 1, sizeof *entries);
    pairs->places = bounded_calloc(count + 1, sizeof *pairs->places);
    if (!entries || !pairs->places) {
        free(entries);
        return error_memory(err);
    }
    for (size_t i = 0; i < count; i++)
        entries[i] = dictionary_at(pairs->texts, i);
    qsort(entries, count, sizeof *entries, compare_labels);
    for (size_t i = 0; i < count; i++)
        pairs->places[entries[i].code] = (uint32_t)i;
    free(entries);
    for (size_t side = 0; side < 2 - (size_t)pairs->alike; side++) {
        double *keys = pairs->keys[side];
        for (uint64_t node = 0; keys && node < pairs->node_slots; node++)
            keys[node] = isnan(keys[node]) ? NAN : (double)pairs->places[(size_t)keys[node]];
    }
    return true;
}

/* As in `$src.x == $dst.x`. */
static bool sides_read_alike(const struct operand *a, const struct operand *b)
{
    return a->field.column == b->field.column && a->accessor == b->accessor &&
           a->index == b->index && a->accessor != ACCESS_DOT;
}

bool pairs_prepare(struct pairs *pairs, struct evaluation *evaluation, const struct test *test,
                   struct error *err)
{
    uint64_t slots = pairs->node_slots = evaluation->graph->scopes[SCOPE_NODES].slots;
    if (test->left.by_label && !(pairs->texts = dictionary_new(err)))
        return false;
    for (size_t side = 0; side < 2; side++) {
        if (evaluation->scope == SCOPE_EDGES && test_side(test, side)->qualifier == OF_SELF)
            continue;
        if (side == 1 && pairs->keys[0] && sides_read_alike(&test->left, &test->right)) {
            pairs->blocks[1] = pairs->blocks[0];
            pairs->keys[1] = pairs->keys[0];
            pairs->alike = true;
            continue;
        }
        struct preparation job = {pairs, evaluation, test, side};
        pairs->blocks[side] = bounded_calloc(blocks_for(slots) + 1, sizeof **pairs->blocks);
        pairs->keys[side] = bounded_calloc(slots + 1, sizeof **pairs->keys);
        if (!pairs->blocks[side] || !pairs->keys[side])
            return error_memory(err);
        if (!parallel_for(blocks_for(slots), load_block, &job, err) || !make_keys(&job, err))
            return false;
    }
    return !pairs->texts || test->relation == RELATION_EQUAL || order_texts(pairs, err);
}

void pairs_free(struct pairs *pairs)
{
    for (size_t side = 0; side < 2 - (size_t)pairs->alike; side++) {
        for (size_t i = 0; pairs->blocks[side] && i < blocks_for(pairs->node_slots); i++)
            operand_blocks_free(&pairs->blocks[side][i]);
        free(pairs->blocks[side]);
        free(pairs->keys[side]);
    }
    release(pairs->texts);
    free(pairs->places);
    *pairs = (struct pairs){0};
}
