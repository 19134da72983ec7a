/* Writes a table a few chunks at a time: copies unchanged ones, encodes the rest on all cores. */
#include "formats/parquet/write/writer.h"
#include "model/base/parallel.h"
#include "model/base/pipeline.h"

#include <stdlib.h>

#define GROUP_ROWS_MIN ((uint64_t)128 << 10)
/* A group's chunks are held in memory. But a shuffled column is decoded once for each group. */
#define GROUP_ROWS_MAX ((uint64_t)1 << 20)
#define GROUPS_WANTED 16
#define COPY_BYTES ((size_t)1 << 20)

/* One column in one row group. */
struct piece {
    const struct pq_target *target;
    size_t group;
    struct pq_leaf_writer *writers;
};

struct writing {
    struct pq_layout layout;
    const struct parquet_table *pattern; /* whose row groups are kept, so that chunks can be */
    byte_sink *sink;
    void *context;
    uint64_t offset;
    struct buffer storage;
    uint64_t *group_starts; /* their first rows, and the end */
    struct piece *pieces;   /* one for each slot of the pipeline */
};

static bool emit(struct writing *writing, struct span bytes, struct error *err)
{
    writing->offset += bytes.size;
    return writing->sink(writing->context, bytes, err);
}

static bool is_untouched(const struct pq_target *target, uint64_t rows)
{
    const struct parquet_output *output = target->output;
    if (output->values || output->table->rows != rows)
        return false;
    for (uint64_t row = 0; output->rows && row < rows; row++) {
        if (output->rows[row] != row)
            return false;
    }
    return true;
}

/* That of the model's column with this name, or else of its first. */
static uint32_t codec_for(const struct parquet_table *model, const char *name)
{
    const struct pq_table *table = pq_table_of(model);
    if (!model || table->chunks.size == 0)
        return PQ_ZSTD;
    size_t field = parquet_find(model, name);
    return pq_chunk_at(table, 0, field == PARQUET_NO_COLUMN ? 0 : table->columns[field].first_leaf)
        ->codec;
}

static bool choose_target(void *context, size_t index, struct error *err)
{
    const struct pq_layout *layout = context;
    const struct parquet_output *output = &layout->plan->columns[index];
    bool ok = pq_target_choose(&layout->targets[index], output, layout->plan->rows, err);
    layout->targets[index].codec = codec_for(layout->plan->codec_model, output->name);
    return ok;
}

static bool plan_groups(struct writing *writing, struct error *err)
{
    const struct parquet_plan *plan = writing->layout.plan;
    struct buffer *groups = &writing->layout.group_rows;
    bool shuffled = false;
    for (size_t i = 0; i < plan->column_count; i++) {
        struct pq_target *target = &writing->layout.targets[i];
        shuffled |= target->shuffled;
        target->copied = (!writing->pattern || target->output->table == writing->pattern) &&
                         is_untouched(target, plan->rows);
        if (target->copied)
            writing->pattern = target->output->table;
    }
    if (writing->pattern) {
        const struct buffer *kept = &pq_table_of(writing->pattern)->group_rows;
        buffer_add(groups, kept->data, kept->size);
    } else if (plan->column_count > 0) {
        uint64_t rows = plan->rows / GROUPS_WANTED + 1;
        rows = rows < GROUP_ROWS_MAX || shuffled ? rows : GROUP_ROWS_MAX;
        rows = rows > GROUP_ROWS_MIN ? rows : GROUP_ROWS_MIN;
        for (uint64_t left = plan->rows; left > 0; left -= rows) {
            rows = rows < left ? rows : left;
            buffer_add(groups, &rows, sizeof rows);
        }
    }
    return buffer_ok(groups, err);
}

static bool collect_labels(void *context, size_t index, struct error *err)
{
    const struct pq_layout *layout = context;
    struct pq_target *target = &layout->targets[index];
    return target->copied || pq_categories_collect(target, layout->plan->rows, err);
}

static bool encode_piece(void *context, size_t index, size_t slot, struct error *err)
{
    const struct writing *writing = context;
    size_t columns = writing->layout.plan->column_count;
    struct piece *piece = &writing->pieces[slot];
    *piece = (struct piece){&writing->layout.targets[index % columns], index / columns, NULL};
    if (piece->target->copied)
        return true;
    const uint64_t *rows = &writing->group_starts[piece->group];
    piece->writers = pq_leaf_writers_new(pq_target_field(piece->target), err);
    return piece->writers && pq_encode(piece->target, rows[0], rows[1], piece->writers, err);
}

static bool copy_chunk(struct writing *writing, const struct pq_chunk *chunk, struct error *err)
{
    for (uint64_t at = 0; at < chunk->size; at += COPY_BYTES) {
        struct span bytes;
        size_t size = chunk->size - at < COPY_BYTES ? chunk->size - at : COPY_BYTES;
        if (!pq_table_read(pq_table_of(writing->pattern), chunk->offset + at, size,
                           &writing->storage, &bytes, err) ||
            !emit(writing, bytes, err))
            return false;
    }
    return true;
}

static bool emit_chunk(struct writing *writing, const struct piece *piece, size_t leaf,
                       struct error *err)
{
    uint64_t offset = writing->offset;
    struct pq_chunk chunk;
    struct pq_statistics statistics;
    bool ok;
    if (piece->writers) {
        const struct pq_leaf_writer *writer = &piece->writers[leaf];
        chunk = pq_leaf_chunk(writer);
        statistics = pq_gathered_statistics(&writer->gathered, writer->leaf);
        ok = emit(writing, buffer_span(&writer->pages), err);
    } else {
        const struct pq_table *table = pq_table_of(writing->pattern);
        size_t first_leaf = table->columns[piece->target->output->field].first_leaf;
        chunk = *pq_chunk_at(table, piece->group, first_leaf + leaf);
        statistics = pq_statistics_read(table, piece->group, first_leaf + leaf);
        ok = copy_chunk(writing, &chunk, err);
    }
    chunk.offset = offset;
    buffer_add(&writing->layout.chunks, &chunk, sizeof chunk);
    pq_statistics_write(&writing->layout.statistics, statistics);
    return ok && buffer_ok(&writing->layout.chunks, err) &&
           buffer_ok(&writing->layout.statistics, err);
}

static void piece_free(struct piece *piece)
{
    if (piece->writers)
        pq_leaf_writers_free(piece->writers, pq_target_field(piece->target)->leaves);
    piece->writers = NULL;
}

static bool emit_piece(void *context, size_t index, size_t slot, struct error *err)
{
    struct writing *writing = context;
    const struct parquet_plan *plan = writing->layout.plan;
    struct piece *piece = &writing->pieces[slot];
    bool ok = true;
    for (size_t leaf = 0; ok && leaf < pq_target_field(piece->target)->leaves; leaf++)
        ok = emit_chunk(writing, piece, leaf, err);
    piece_free(piece);
    if (plan->report_rows)
        plan->report_rows(writing->context,
                          writing->group_starts[(index + 1) / plan->column_count]);
    return ok;
}

static bool write_chunks(struct writing *writing, struct error *err)
{
    const struct pq_layout *layout = &writing->layout;
    size_t groups = PQ_COUNT(layout->group_rows, uint64_t);
    uint64_t *starts = writing->group_starts = array_new(groups + 1, sizeof *starts, err);
    writing->pieces = array_new(pipeline_slots(), sizeof *writing->pieces, err);
    bool ok = starts && writing->pieces;
    for (size_t group = 0; ok && group < groups; group++)
        starts[group + 1] = starts[group] + PQ_ITEMS(layout->group_rows, uint64_t)[group];
    ok = ok &&
         pipeline_run(groups * layout->plan->column_count, encode_piece, emit_piece, writing, err);
    for (size_t slot = 0; writing->pieces && slot < pipeline_slots(); slot++)
        piece_free(&writing->pieces[slot]);
    free(writing->pieces);
    free(starts);
    return ok;
}

bool parquet_write(const struct parquet_plan *plan, byte_sink *sink, void *context,
                   struct error *err)
{
    struct writing writing = {.layout.plan = plan, .sink = sink, .context = context};
    struct pq_layout *layout = &writing.layout;
    layout->targets = calloc(plan->column_count + 1, sizeof *layout->targets);
    if (!layout->targets)
        return error_memory(err);
    struct buffer footer = {0};
    bool ok = parallel_for(plan->column_count, choose_target, layout, err) &&
              plan_groups(&writing, err) &&
              parallel_for(plan->column_count, collect_labels, layout, err) &&
              emit(&writing, span_of(PQ_MAGIC), err) && write_chunks(&writing, err) &&
              pq_footer_write(layout, &footer, err) && emit(&writing, buffer_span(&footer), err);
    for (size_t i = 0; i < plan->column_count; i++)
        pq_target_free(&layout->targets[i]);
    free(layout->targets);
    buffer_free(&layout->group_rows);
    buffer_free(&layout->chunks);
    buffer_free(&layout->statistics);
    buffer_free(&writing.storage);
    buffer_free(&footer);
    return ok;
}

static bool add_to_buffer(void *context, struct span bytes, struct error *err)
{
    buffer_add(context, bytes.data, bytes.size);
    return buffer_ok(context, err);
}

bool parquet_write_buffer(const struct parquet_plan *plan, struct buffer *out, struct error *err)
{
    return parquet_write(plan, add_to_buffer, out, err);
}
