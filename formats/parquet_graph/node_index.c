#include "formats/parquet_graph/node_index.h"

#include "formats/parquet_graph/id_cell.h"
#include "model/base/bounds.h"
#include "model/base/parallel.h"
#include "model/base/progress.h"

#include <errno.h>
#include <stdlib.h>

struct indexing {
    struct node_index *index;
    const struct id_columns *ids;
    _Atomic uint64_t highest;
    atomic_bool differs; /* some id is not its row's number */
};

static void destroy_index(void *object)
{
    struct node_index *index = object;
    release(index->names);
    slot_set_free(&index->numbers);
    free(index->rows);
    free(index->slots_of_rows);
    free(index);
}

static bool is_vertex_table(const struct indexing *job)
{
    return job->ids->count == 1;
}

static bool survey_block(void *context, size_t task, struct error *err)
{
    struct indexing *job = context;
    size_t index = task / job->ids->count;
    struct block *block = id_columns_block(job->ids, task % job->ids->count, index, err);
    if (!block)
        return false;
    uint64_t highest = 0;
    uint64_t differences = 0;
    for (uint32_t row = 0; row < block->rows; row++) {
        uint64_t number = id_cell_number(block, row);
        highest = number > highest ? number : highest;
        differences |= number ^ ((uint64_t)index * BLOCK_ROWS + row);
    }
    release(block);
    if (differences)
        job->differs = true;
    for (uint64_t old = job->highest; old < highest;)
        if (atomic_compare_exchange_weak(&job->highest, &old, highest))
            break;
    return true;
}

static bool mark_block(void *context, size_t task, struct error *err)
{
    struct indexing *job = context;
    size_t index = task / job->ids->count;
    struct block *block = id_columns_block(job->ids, task % job->ids->count, index, err);
    for (uint32_t row = 0; block && row < block->rows; row++) {
        uint64_t number = id_cell_number(block, row);
        slot_set_add(&job->index->numbers, number);
        if (is_vertex_table(job))
            job->index->slots_of_rows[index * BLOCK_ROWS + row] = (uint32_t)number;
    }
    release(block);
    return block;
}

static bool refuse_repeat(const struct indexing *job, struct span id, uint64_t earlier,
                          uint64_t row, struct error *err)
{
    const struct parts *parts = job->ids->parts;
    const struct table_part *other = &parts->list[parts_index_of(parts, earlier)];
    error_set(err, EINVAL, "the id %s is in row %ju of %s too; give each vertex its own",
              QUOTE(id.data, id.size), (uintmax_t)(earlier - other->first + 1), other->path);
    return parts_blame(parts, row, err);
}

static bool find_rows(const struct indexing *job, struct error *err)
{
    struct node_index *index = job->index;
    if (!(index->rows = array_new(index->slots, sizeof *index->rows, err)))
        return false;
    memset(index->rows, 0xff, index->slots * sizeof *index->rows);
    for (uint64_t row = 0; row < job->ids->parts->rows; row++) {
        uint32_t slot = index->slots_of_rows[row];
        char digits[NUMBER_TEXT_MAX];
        if (slot >= index->slots)
            return error_set(err, ESTALE, "the vertex table changed while it was read");
        if (index->rows[slot] != NO_ROW)
            return refuse_repeat(
                job, (struct span){digits, (size_t)(number_print_u64(digits, slot) - digits)},
                index->rows[slot], row, err);
        index->rows[slot] = (uint32_t)row;
        index->shuffled |= row > 0 && slot < index->slots_of_rows[row - 1];
    }
    return true;
}

/* Clears `dense`, and leaves the index empty, if the numbers cannot be slots. */
static bool index_numbers(struct indexing *job, bool *dense, struct error *err)
{
    struct node_index *index = job->index;
    uint64_t rows = job->ids->parts->rows;
    size_t tasks = blocks_for(rows) * job->ids->count;
    if (!parallel_for(tasks, survey_block, job, err))
        return false;
    if (rows == 0 || (is_vertex_table(job) && !job->differs)) {
        index->slots = index->count = rows;
        return true;
    }
    if (!(*dense = numbers_are_dense(job->highest, rows * job->ids->count)))
        return true;
    index->slots = job->highest + 1;
    if (!slot_set_init(&index->numbers, index->slots, err) ||
        (is_vertex_table(job) &&
         !(index->slots_of_rows = array_new(rows, sizeof *index->slots_of_rows, err))) ||
        !parallel_for(tasks, mark_block, job, err))
        return false;
    for (size_t at = 0; at * SLOTS_PER_WORD < index->slots; at++)
        index->count += (uint64_t)__builtin_popcountll(index->numbers.words[at]);
    if (is_vertex_table(job))
        return find_rows(job, err);
    if (!(*dense = numbers_are_dense(job->highest, index->count)))
        slot_set_free(&index->numbers);
    return true;
}

static bool add_names(const struct indexing *job, struct block *const *blocks, uint64_t first,
                      struct error *err)
{
    for (uint32_t row = 0; row < blocks[0]->rows; row++) {
        for (size_t i = 0; i < job->ids->count; i++) {
            char digits[NUMBER_TEXT_MAX];
            struct span id = id_cell_text(blocks[i], row, digits);
            int32_t code;
            if (!dictionary_intern(job->index->names, id, &code, err))
                return false;
            if (is_vertex_table(job) && (uint64_t)code != first + row)
                return refuse_repeat(job, id, (uint64_t)code, first + row, err);
        }
    }
    return true;
}

static bool index_names(const struct indexing *job, struct error *err)
{
    size_t count = blocks_for(job->ids->parts->rows);
    bool ok = (job->index->names = dictionary_new(err));
    for (size_t index = 0; ok && index < count; index++) {
        struct block *blocks[2] = {0};
        progress_report("reading ids", index, count);
        for (size_t i = 0; ok && i < job->ids->count; i++)
            ok = (blocks[i] = id_columns_block(job->ids, i, index, err));
        ok = ok && blocks[0] && add_names(job, blocks, (uint64_t)index * BLOCK_ROWS, err);
        release(blocks[0]);
        release(blocks[1]);
    }
    progress_report("reading ids", count, count);
    job->index->slots = job->index->count = dictionary_count(job->index->names);
    return ok;
}

struct node_index *node_index_new(const struct id_columns *ids, struct error *err)
{
    struct indexing job = {shared_new(sizeof *job.index, destroy_index, err), .ids = ids};
    bool dense = kind_is_whole(ids->columns[0]->type.kind);
    if (job.index && (!dense || index_numbers(&job, &dense, err)) &&
        (dense || index_names(&job, err)))
        return job.index;
    release(job.index);
    return NULL;
}
