/*
 * The blocks are dealt into a fixed number of lanes, so the result is the same on any machine.
 * Where a lane had too many different values to count, a second pass counts the likely ones.
 */
#include "model/query/statistics.h"

#include "model/base/hash.h"
#include "model/base/parallel.h"
#include "model/graph/codes.h"
#include "model/graph/flags.h"
#include "model/query/atoms.h"
#include "model/values/value_print.h"

#include <math.h>
#include <stdlib.h>

#define LANES_MAX 16

struct extreme {
    struct atom atom; /* missing while there is none */
    struct key_count where;
    const struct block *block; /* a reference, which keeps the atom's text */
};

struct lane {
    struct extreme extremes[2]; /* least, greatest */
    uint64_t missing;
    uint64_t values;
    uint64_t numbers;
    long double sum;
    struct commonest commonest;
};

struct column_scan {
    const struct column *column;
    const struct column *present;
    const struct commonest *likely; /* in the second pass, the only keys to count */
    size_t lane_count;
    struct lane lanes[LANES_MAX];
};

static inline void offer_extreme(struct extreme *extremes, size_t which, const struct atom *atom,
                                 struct key_count where, const struct block *block)
{
    struct extreme *extreme = &extremes[which];
    if (extreme->atom.sort != SORT_MISSING) {
        int order = atom_order(atom, &extreme->atom);
        if (which == 0 ? order >= 0 : order <= 0)
            return;
    }
    const struct block *old = extreme->block;
    *extreme = (struct extreme){*atom, where, retain(block)};
    release(old);
}

static inline void offer_extremes(struct lane *lane, const struct atom *atom, uint64_t key,
                                  uint64_t place, const struct block *block)
{
    for (size_t which = 0; which < 2; which++)
        offer_extreme(lane->extremes, which, atom, (struct key_count){key, 1, place}, block);
}

/* Returns whether the rest of the statistics want the value too. */
static inline bool count_key(const struct column_scan *scan, struct lane *lane, uint64_t key,
                             uint64_t place)
{
    if (!scan->likely || commonest_has(scan->likely, key))
        commonest_add(&lane->commonest, key, place);
    lane->values += !scan->likely;
    return !scan->likely;
}

static void take_codes(const struct column_scan *scan, struct lane *lane, struct codes codes,
                       uint64_t place)
{
    const struct dictionary *dictionary = scan->column->dictionary;
    bool labelled = dictionary_count(dictionary) > 0;
    for (size_t i = 0; i < codes.count; i++) {
        int32_t code = codes_at(codes, i);
        bool met = commonest_has(&lane->commonest, (uint32_t)code);
        if (code == CATEGORY_MISSING || !count_key(scan, lane, (uint32_t)code, place) || met)
            continue;
        struct atom atom = {.number = code, .sort = labelled ? SORT_TEXT : SORT_NUMBER};
        if (!labelled || dictionary_label(dictionary, code, &atom.text))
            offer_extremes(lane, &atom, (uint32_t)code, place, NULL);
    }
}

static inline void take_cell(const struct column_scan *scan, struct lane *lane,
                             const struct block *block, struct cell cell, uint64_t place)
{
    enum kind kind = block->type.kind;
    if (!kind_is_number_or_bool(kind)) {
        struct atom atom = {.text = {cell.data, cell.size}, .sort = SORT_TEXT};
        if (count_key(scan, lane, hash_span(atom.text, 0), place) && kind == KIND_STRING)
            offer_extremes(lane, &atom, 0, place, block);
        return;
    }
    long double number = cell_number(kind, cell.data);
    uint64_t key = cell.size == 8   ? load_u64(cell.data)
                   : cell.size == 4 ? load_u32(cell.data)
                                    : number != 0;
    /* All ones is itself a NaN, or more than an f32 has. */
    if (!count_key(scan, lane, isnan(number) ? UINT64_MAX : key, place) || isnan(number))
        return;
    lane->sum += number;
    if (lane->numbers++ == 0 || number < lane->extremes[0].atom.number ||
        number > lane->extremes[1].atom.number)
        offer_extremes(lane, &(struct atom){.number = number, .sort = SORT_NUMBER}, 0, place, NULL);
}

static void take_block(const struct column_scan *scan, struct lane *lane, const struct block *block,
                       const char *present, size_t index)
{
    size_t dimension = block->type.dimension;
    bool has_labels = kind_has_labels(block->type.kind);
    for (uint32_t row = 0; row < block->rows; row++) {
        if (!present[row])
            continue;
        if ((block->missing || has_labels) && row_is_missing(block, row)) {
            lane->missing += !scan->likely;
            continue;
        }
        uint64_t place = ((uint64_t)index * BLOCK_ROWS + row) * dimension;
        if (has_labels)
            take_codes(scan, lane, codes_of_row(block, row), place);
        for (size_t element = 0; !has_labels && element < dimension; element++) {
            struct cell cell = block_cell(block, row * dimension + element);
            if (!cell.missing)
                take_cell(scan, lane, block, cell, place + element);
        }
    }
}

static bool survey_lane(void *context, size_t number, struct error *err)
{
    struct column_scan *scan = context;
    struct lane lane = scan->lanes[number]; /* a copy, so that threads share no cache line */
    size_t blocks = blocks_for(scan->column->slots);
    size_t end = blocks * (number + 1) / scan->lane_count;
    bool ok = true;
    for (size_t index = blocks * number / scan->lane_count; ok && index < end; index++) {
        struct block *present = column_block(scan->present, index, err);
        bool needed = present && flags_any(present->data, present->rows);
        struct block *block = needed ? column_block_once(scan->column, index, err) : NULL;
        if (block)
            take_block(scan, &lane, block, present->data, index);
        ok = present && (block || !needed);
        release(block);
        release(present);
    }
    scan->lanes[number] = lane;
    return ok && (!lane.commonest.failed || error_memory(err));
}

/* One pass. Moves the lanes' counts into `total`. */
static bool count_lanes(struct column_scan *scan, struct commonest *total, struct error *err)
{
    bool ok = parallel_for(scan->lane_count, survey_lane, scan, err);
    for (size_t i = 0; i < scan->lane_count; i++) {
        struct commonest *counts = &scan->lanes[i].commonest;
        for (size_t at = 0; at < counts->count; at++)
            commonest_add_exactly(total, counts->keys[at]);
        total->shortfall += counts->shortfall;
        commonest_free(counts);
    }
    return ok && (!total->failed || error_memory(err));
}

/* Gives the count that a value must pass to be reported: below it, one might have been missed. */
static bool count_exactly(struct column_scan *scan, struct commonest *total, uint64_t *floor,
                          struct error *err)
{
    *floor = 1;
    if (!count_lanes(scan, total, err))
        return false;
    if (total->shortfall == 0)
        return true;
    uint64_t values = 0;
    for (size_t i = 0; i < scan->lane_count; i++)
        values += scan->lanes[i].values;
    *floor = values / (COMMONEST_KEYS_MAX / 2);
    /* What stays has over half of `floor`, so no more keys stay than a lane can count. */
    commonest_lower(total, *floor - total->shortfall);
    if (total->count == 0)
        return true;
    struct commonest likely = *total;
    *total = (struct commonest){0};
    scan->likely = &likely;
    bool ok = count_lanes(scan, total, err);
    scan->likely = NULL;
    commonest_free(&likely);
    return ok;
}

/* The keys are in the order in which they were first met, which settles ties. */
static void pick_commonest(const struct commonest *total, uint64_t floor,
                           struct statistics *statistics)
{
    struct key_count best[STATISTICS_COMMONEST + 1];
    size_t count = 0;
    for (size_t i = 0; i < total->count; i++) {
        if (total->keys[i].count <= floor)
            continue;
        size_t at = count;
        for (; at > 0 && best[at - 1].count < total->keys[i].count; at--)
            best[at] = best[at - 1];
        best[at] = total->keys[i];
        count += count < STATISTICS_COMMONEST;
    }
    statistics->commonest_count = count;
    memcpy(statistics->commonest, best, count * sizeof *best);
}

bool statistics_of(const struct column *column, const struct column *present,
                   struct statistics *statistics, struct error *err)
{
    size_t blocks = blocks_for(column->slots);
    struct column_scan scan = {.column = column,
                               .present = present,
                               .lane_count = blocks < LANES_MAX ? blocks : LANES_MAX};
    struct commonest total = {0};
    uint64_t floor;
    bool ok = count_exactly(&scan, &total, &floor, err);
    *statistics = (struct statistics){0};
    pick_commonest(&total, floor, statistics);
    commonest_free(&total);

    struct extreme extremes[2] = {0};
    for (size_t i = 0; i < scan.lane_count; i++) {
        const struct lane *lane = &scan.lanes[i];
        statistics->missing += lane->missing;
        statistics->numbers += lane->numbers;
        statistics->sum += lane->sum;
        for (size_t which = 0; which < 2; which++) {
            const struct extreme *own = &lane->extremes[which];
            if (own->atom.sort != SORT_MISSING)
                offer_extreme(extremes, which, &own->atom, own->where, own->block);
            release(own->block);
        }
    }
    statistics->least = extremes[0].where;
    statistics->greatest = extremes[1].where;
    release(extremes[0].block);
    release(extremes[1].block);
    return ok;
}
