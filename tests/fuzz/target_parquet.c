/*
 * Parquet. An input with MEMBER_MARK in it has its footer after that, and gets the footer's size
 * and the closing magic added. What can be read must be written, in each way, and read the same.
 */
#include "formats/parquet/parquet.h"
#include "model/base/hash.h"
#include "model/values/value_print.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/pack.h"
#include "tests/fuzz/targets.h"

#include <stdlib.h>

/* A run of nulls takes a few bytes, however long it is. */
#define BLOCKS_READ_MAX 3

enum way {
    WAY_COPIED,      /* as bytes */
    WAY_CARRIED,     /* row by row, in the old types */
    WAY_FROM_VALUES, /* in the old types where they fit */
    WAY_FRESH,
    WAY_COUNT
};

/* Adds a line for each row. */
static bool print_field(const struct parquet_table *table, size_t field, uint64_t rows,
                        struct buffer *out)
{
    struct column *column = parquet_column(table, field, &failure);
    bool ok = column;
    for (size_t index = 0; ok && index < blocks_for(table->rows) && index < BLOCKS_READ_MAX;
         index++) {
        struct block *block = column_block_once(column, index, &failure);
        ok = block;
        for (uint32_t row = 0; block && row < block->rows && index * BLOCK_ROWS + row < rows;
             row++) {
            value_print(out, block, row, NULL, STYLE_LINE);
            buffer_add_char(out, '\n');
        }
        release(block);
    }
    release(column);
    return ok && buffer_ok(out, &failure);
}

static bool is_readable(const struct parquet_table *table)
{
    bool readable = true;
    struct buffer text = {0};
    for (size_t field = 0; field < table->field_count; field++, text.size = 0) {
        if (!print_field(table, field, table->rows, &text)) {
            require_refusal();
            readable = false;
        }
    }
    buffer_free(&text);
    return readable;
}

static bool rewrite(const struct parquet_table *table, enum way way, struct buffer *out)
{
    struct parquet_output *columns = calloc(table->field_count + 1, sizeof *columns);
    uint64_t *rows = calloc(table->rows + 1, sizeof *rows);
    REQUIRE(columns && rows);
    for (uint64_t row = 0; row < table->rows; row++)
        rows[row] = row;
    /* With one row more, a column cannot be copied as bytes. */
    rows[table->rows] = PARQUET_NULL_ROW;
    for (size_t i = 0; i < table->field_count; i++) {
        columns[i] = (struct parquet_output){.name = table->fields[i].name,
                                             .table = way == WAY_FRESH ? NULL : table,
                                             .field = i,
                                             .rows = way == WAY_COPIED ? NULL : rows};
        if (way >= WAY_FROM_VALUES)
            REQUIRE(columns[i].values = parquet_column(table, i, &failure));
    }
    struct parquet_plan plan = {.rows = table->rows + (way == WAY_CARRIED && table->rows > 0),
                                .columns = columns,
                                .column_count = table->field_count,
                                .original = table};
    bool written = parquet_write_buffer(&plan, out, &failure);
    for (size_t i = 0; i < table->field_count; i++)
        release(columns[i].values);
    free(columns);
    free(rows);
    return written;
}

static void require_same_values(const struct parquet_table *table, struct span written,
                                enum way way)
{
    struct parquet_table *copy = parquet_open_bytes(written, NULL, "copy", &failure);
    REQUIRE(copy);
    if (copy->field_count != table->field_count)
        finding("the copy has %zu of %zu columns", copy->field_count, table->field_count);
    for (size_t field = 0; field < table->field_count; field++) {
        struct buffer wanted = {0};
        struct buffer got = {0};
        REQUIRE(print_field(table, field, table->rows, &wanted) &&
                print_field(copy, field, table->rows, &got));
        /* JSON that is given a shape anew may be spelled otherwise. */
        if (way < WAY_FROM_VALUES || table->fields[field].type.kind != KIND_JSON)
            require_same_text(buffer_span(&wanted), buffer_span(&got), "the copy");
        buffer_free(&wanted);
        buffer_free(&got);
    }
    release(copy);
}

static void try_table(const struct parquet_table *table, enum way way)
{
    bool readable = is_readable(table);
    if (blocks_for(table->rows) > BLOCKS_READ_MAX)
        return;
    struct buffer out = {0};
    bool written = rewrite(table, way, &out);
    if (readable && written)
        require_same_values(table, buffer_span(&out), way);
    else if (readable && !strstr(failure.message, "UTF-8"))
        finding("it can be read, but not written: %s", failure.message);
    else if (!written)
        require_refusal();
    buffer_free(&out);
}

void fuzz_parquet(struct span input)
{
    struct span footer = input;
    struct span pages = pack_heading(&footer);
    struct buffer bytes = {0};
    buffer_add(&bytes, pages.data, pages.size);
    if (footer.size > 0) {
        footer = span_after(footer, strlen(MEMBER_MARK));
        buffer_add(&bytes, footer.data, footer.size);
        buffer_add(&bytes, &(uint32_t){footer.size}, sizeof(uint32_t));
        buffer_add_text(&bytes, "PAR1");
    }
    REQUIRE(buffer_ok(&bytes, &failure));
    struct parquet_table *table = parquet_open_bytes(buffer_span(&bytes), NULL, "table", &failure);
    buffer_free(&bytes);
    if (table)
        try_table(table, hash_span(input, 0) % WAY_COUNT);
    else
        require_refusal();
    release(table);
}
