#include "model/table/table.h"

#include "model/base/bounds.h"
#include "model/base/encoding.h"
#include "model/base/parallel.h"
#include "model/graph/block.h"
#include "model/values/scalar.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define DOS_END '\x1a'
#define PART_BYTES ((size_t)1 << 20)
#define ROWS_PER_TASK ((size_t)32 << 10)

/* What files joined by cat have in their midst. */
static bool repeats_header(const struct table *table, struct span row)
{
    if (span_starts_with(row, UTF8_MARK))
        row = span_after(row, strlen(UTF8_MARK));
    return table->header.size > 0 && span_equal(row, table->header);
}

/* Whole lines of the text, which one thread cuts into rows. */
struct part {
    struct lines lines;
    size_t line_count;
    size_t filled; /* of those, the ones that may be rows */
    struct table_row *rows;
    size_t row_count;
    struct skipped_lines skipped;
};

struct cutting {
    const struct table *table;
    bool header_is_a_row;
    struct part *parts;
};

static bool count_lines(void *context, size_t index, struct error *err)
{
    (void)err;
    struct part *part = &((struct cutting *)context)->parts[index];
    struct span text = part->lines.rest;
    part->filled = part->line_count = text_count(text, '\n') + (text.data[text.size - 1] != '\n');
    /* Counting the blank ones is slower, but keeps a file of them from asking for much memory. */
    if (part->line_count > text.size / 4) {
        part->filled = 0;
        struct span line;
        for (struct lines lines = part->lines; lines_next_filled(&lines, &line);)
            part->filled++;
    }
    return true;
}

static bool cut_rows(void *context, size_t index, struct error *err)
{
    (void)err;
    const struct cutting *job = context;
    struct part part = job->parts[index];
    memory_will_fill(part.rows, part.filled * sizeof *part.rows);
    for (struct span row; lines_next(&part.lines, &row);) {
        if (text_blank(row))
            continue;
        if (!job->header_is_a_row && repeats_header(job->table, row))
            skipped_lines_add(&part.skipped, part.lines.number);
        else
            part.rows[part.row_count++] = (struct table_row){row, (uint32_t)part.lines.number};
    }
    job->parts[index] = part;
    return true;
}

static size_t cut_parts(struct span text, struct part *parts)
{
    size_t count = 0;
    while (text.size > 0) {
        struct span rest = span_after(text, text.size < PART_BYTES ? text.size : PART_BYTES);
        text_cut(&rest, '\n');
        parts[count++].lines.rest = (struct span){text.data, text.size - rest.size};
        text = rest;
    }
    return count;
}

/* Gives each part its first line's number and room for its rows. */
static bool place_parts(struct table *table, struct part *parts, size_t count, uint64_t line,
                        struct error *err)
{
    size_t rows = 0;
    for (size_t i = 0; i < count; i++) {
        parts[i].lines.number = line;
        line += parts[i].line_count;
        rows += parts[i].filled;
    }
    if (line >= INT32_MAX)
        return error_set(err, EINVAL, "the table has too many lines; split it") ||
               refusal_at(err, INT32_MAX);
    if (!(table->rows = bounded_malloc(((uint64_t)rows + 1) * sizeof *table->rows)))
        return error_memory(err);
    for (size_t i = 0, first = 0; i < count; first += parts[i++].filled)
        parts[i].rows = table->rows + first;
    return true;
}

static void join_parts(struct table *table, const struct part *parts, size_t count,
                       struct skipped_lines *skipped)
{
    table->row_count = 0;
    for (const struct part *part = parts; part < parts + count; part++) {
        struct table_row *end = table->rows + table->row_count;
        if (part->rows != end)
            memmove(end, part->rows, part->row_count * sizeof *end);
        table->row_count += part->row_count;
        if (part->skipped.count > 0) {
            skipped_lines_add(skipped, part->skipped.first);
            skipped->count += part->skipped.count - 1;
        }
    }
}

static bool read_rows(struct table *table, struct lines lines, struct skipped_lines skipped,
                      const struct table_options *options, struct error *err)
{
    struct part *parts = array_new(lines.rest.size / PART_BYTES + 1, sizeof *parts, err);
    if (!parts)
        return false;
    struct cutting job = {table, options->header_is_a_row, parts};
    size_t count = cut_parts(lines.rest, parts);
    bool ok = parallel_for(count, count_lines, &job, err) &&
              place_parts(table, parts, count, lines.number, err) &&
              parallel_for(count, cut_rows, &job, err);
    if (ok)
        join_parts(table, parts, count, &skipped);
    free(parts);
    if (ok && skipped.count > 0)
        notice(options->notices,
               "%s:%" PRIu64 ": skipped this comment or repeated header (%" PRIu64 " in all)",
               options->name, skipped.first, skipped.count);
    return ok;
}

/* Whether every row has one cell more than the header, and not just a separator at its end. */
static bool header_is_one_short(const struct table *table)
{
    size_t width = text_count(table->header, '\t') + 2;
    bool filled = false;
    for (size_t i = 0; i < table->row_count; i++) {
        struct span row = table->rows[i].rest;
        if (text_count(row, '\t') + 1 != width || !is_digit(row.data[0]))
            return false;
        filled = filled || cells_count(row) == width;
    }
    return filled;
}

static bool read_whole_number(struct span cell, uint64_t *number)
{
    union scalar value = {0};
    bool ok = scalar_parse(KIND_U64, cell, &value);
    *number = value.u64;
    return ok;
}

/* Whether the rows are numbered from 1, and then have rising ids. */
static bool numbers_precede_ids(const struct table *table)
{
    uint64_t previous = 0;
    for (size_t i = 0; i < table->row_count; i++) {
        uint64_t number;
        uint64_t id;
        if (!read_whole_number(cells_at(table->rows[i].rest, 0), &number) || number != i + 1 ||
            !read_whole_number(cells_at(table->rows[i].rest, 1), &id) || (i > 0 && id <= previous))
            return false;
        previous = id;
    }
    return table->row_count > 1 && span_equal(cells_at(table->header, 0), span_of("id"));
}

/*
 * R's write.table starts each row with a name that has no heading. A header that forgot its last
 * column looks the same, so this also asks for R's quotes, or for a second column of ids.
 */
static void drop_row_names(struct table *table, bool quoted, const struct table_options *options)
{
    if (table->header.size == 0 || !header_is_one_short(table) ||
        !(quoted || numbers_precede_ids(table)))
        return;
    for (size_t i = 0; i < table->row_count; i++)
        text_cut(&table->rows[i].rest, '\t');
    notice(options->notices,
           "%s:%" PRIu64 ": the header is one cell short, so the first cell of each row is left "
           "out as R's row name",
           options->name, table->header_line);
}

bool table_read(struct table *table, struct lines lines, const struct table_options *options,
                struct error *err)
{
    lines.rest.size -= lines.rest.size > 0 && lines.rest.data[lines.rest.size - 1] == DOS_END;
    struct table_start start;
    struct plain_rows plain;
    if (!table_find_start(lines, options, &start, err))
        return false;
    start.syntax.may_overwrite = options->may_overwrite;
    if (!cells_make_plain(start.lines, start.syntax, &table->storage, &plain, err))
        return false;
    table->separator = start.syntax.separator;
    table->header = span_of("");
    table->header_line = start.lines.number + 1;
    memcpy(table->keys, start.keys, sizeof table->keys);
    lines = (struct lines){plain.text, start.lines.number};
    if (start.has_header)
        lines_next(&lines, &table->header);
    if (!read_rows(table, lines, plain.comments, options, err))
        return false;
    drop_row_names(table, plain.start_with_quotes, options);
    return true;
}

void table_free(struct table *table)
{
    free(table->rows);
    buffer_free(&table->storage);
}

struct rows_job {
    size_t count;
    rows_task *task;
    void *context;
};

static bool run_rows_task(void *context, size_t index, struct error *err)
{
    const struct rows_job *job = context;
    size_t first = index * ROWS_PER_TASK;
    return job->task(job->context, first,
                     job->count - first < ROWS_PER_TASK ? job->count : first + ROWS_PER_TASK, err);
}

bool table_for_rows(size_t count, rows_task *task, void *context, struct error *err)
{
    return parallel_for((count + ROWS_PER_TASK - 1) / ROWS_PER_TASK, run_rows_task,
                        &(struct rows_job){count, task, context}, err);
}

struct skipping {
    struct table_row *rows;
    size_t cells;
};

static bool skip_cells(void *context, size_t first, size_t end, struct error *err)
{
    (void)err;
    const struct skipping *job = context;
    for (size_t i = first; i < end; i++) {
        struct span rest = job->rows[i].rest;
        for (size_t at = 0; at < job->cells && rest.data; at++) {
            size_t size = rest.size;
            if (cells_cut(&rest).size == size)
                rest = (struct span){0};
        }
        job->rows[i].rest = rest;
    }
    return true;
}

void table_go_to_column(struct table *table, size_t column)
{
    struct skipping job = {table->rows, column - table->column};
    bool ok = table->column >= column ||
              table_for_rows(table->row_count, skip_cells, &job, &(struct error){0});
    (void)ok; /* no task can fail */
    table->column = column;
}
