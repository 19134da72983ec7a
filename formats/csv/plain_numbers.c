/*
 * Reads a column of plainly written numbers in one pass, where attribute_fill takes three. It gives
 * the same column, and gives up at the first cell that could make any difference.
 */
#include "formats/csv/build.h"

#include "model/base/number.h"
#include "model/base/parallel.h"
#include "model/edit/lossless.h"
#include "model/graph/defaults.h"
#include "model/table/numerals.h"

#include <float.h>
#include <math.h>

struct plain_reading {
    const struct table *table;
    struct column *column;
    atomic_bool gave_up;
};

/* Such as -12.5. With up to DBL_DIG digits both sides of the division are exact, and so it is. */
static inline bool parse_short(struct span cell, double *value)
{
    static const double powers[DBL_DIG] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                           1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
    bool negative = cell.size > 0 && cell.data[0] == '-';
    const char *start = cell.data + negative;
    const char *end = cell.data + cell.size;
    if (start == end || end - start > DBL_DIG || FLT_EVAL_METHOD != 0)
        return false;
    int64_t digits = 0;
    const char *at = start;
    for (; at < end && is_digit(*at); at++)
        digits = digits * 10 + (*at - '0');
    if (at == start || (*start == '0' && at > start + 1) ||
        (at < end && (*at != '.' || ++at == end)))
        return false;
    double scale = powers[end - at];
    for (; at < end && is_digit(*at); at++)
        digits = digits * 10 + (*at - '0');
    *value = (double)digits / (negative ? -scale : scale);
    return at == end;
}

static bool parse_long(struct span cell, double *value)
{
    const char *end = cell.data + cell.size;
    return numerals_is_number(cell, '.') && !numerals_is_localized(cell) &&
           lossless_kinds(cell, KIND_BIT(KIND_F64)) != 0 &&
           number_parse_f64(cell.data, end, value) == end && isnormal(*value);
}

static inline bool read_cell(struct span cell, struct block *block, uint32_t row)
{
    double value;
    if (block->type.kind == KIND_F64) {
        double *place = (double *)block->data + row;
        return parse_short(cell, place) || parse_long(cell, place);
    }
    if (!parse_short(cell, &value) || fabs(value) > INT32_MAX || (value == 0 && signbit(value)))
        return false;
    ((int32_t *)block->data)[row] = (int32_t)value;
    return (int32_t)value == value;
}

static bool read_block(void *context, size_t index, struct error *err)
{
    struct plain_reading *job = context;
    if (job->gave_up)
        return true;
    struct block *block =
        block_new_fixed(job->column->type, rows_in_block(job->column->slots, index), err);
    if (!block)
        return false;
    const struct table_row *rows = job->table->rows + index * BLOCK_ROWS;
    uint32_t row = 0;
    while (row < block->rows && read_cell(table_row_cell(&rows[row]), block, row))
        row++;
    if (row == block->rows)
        column_set_block(job->column, index, block);
    else
        job->gave_up = true;
    release(block);
    return true;
}

/* One fraction rules out the integers. Without one near the top, the narrowest of them is tried. */
static struct type likely_type(const struct table *table)
{
    for (size_t row = 0; row < table->row_count && row < BLOCK_ROWS; row++) {
        struct span cell = table_row_cell(&table->rows[row]);
        double value;
        if ((parse_short(cell, &value) || parse_long(cell, &value)) && value != trunc(value))
            return (struct type){KIND_F64, 1};
    }
    return (struct type){KIND_I32, 1};
}

bool csv_read_plain_numbers(const struct csv_sheet *sheet, const char *name,
                            const struct rules *rules, struct column **column, struct error *err)
{
    const struct table *table = &sheet->table;
    *column = NULL;
    if (table->row_count < BLOCK_ROWS || table->separator == ';' ||
        sheet->options->decimal_mark == ',')
        return true;
    struct type type = likely_type(table);
    if (!attribute_allowed(rules, sheet->scope, name, type, &(struct error){0}))
        return true;
    struct plain_reading job = {table, column_filled(type, table->row_count, (struct cell){0}, err),
                                false};
    bool ok = job.column && parallel_for(blocks_for(table->row_count), read_block, &job, err);
    if (ok && !job.gave_up)
        *column = job.column;
    else
        release(job.column);
    return ok;
}
