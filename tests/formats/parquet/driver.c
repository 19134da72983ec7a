/*
 * Lets the tests reach the Parquet interface.
 *   show TABLE                  a line for each column: name, type, and each cell in hex or "-"
 *   write TABLE OUT MODE ROWS [FIELD TYPE FILE]
 *       MODE   carry, values (with their old type as a hint) or fresh (without)
 *       ROWS   "all", or a file of 64-bit row numbers
 *       FIELD  takes its values from the lines of FILE, and is added if it is new
 *   mutate TABLE SEED COUNT     reads and rewrites damaged copies, and counts the refusals
 */
#include "formats/parquet/parquet.h"
#include "model/base/hash.h"
#include "model/values/value_parse.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

static struct error err;

static void require(bool ok)
{
    if (ok)
        return;
    fprintf(stderr, "%s\n", err.message);
    _Exit(1);
}

static struct file *open_file(const char *path)
{
    struct file *file = file_adopt(open(path, O_RDONLY | O_CLOEXEC), path, &err);
    require(file);
    return file;
}

static struct buffer read_file(const char *path)
{
    struct file *file = open_file(path);
    struct buffer bytes = {0};
    require(buffer_room(&bytes, file->size) && file_read(file, 0, bytes.data, file->size, &err));
    bytes.size = file->size;
    release(file);
    return bytes;
}

static void print_block(const struct block *block)
{
    for (uint32_t row = 0; row < block->rows; row++) {
        struct cell cell = block_cell(block, row);
        fputs(cell.missing ? "\t-" : "\t", stdout);
        for (size_t i = 0; !cell.missing && i < cell.size; i++)
            printf("%02x", ((const uint8_t *)cell.data)[i]);
    }
}

static bool read_columns(const struct parquet_table *table, bool print)
{
    bool ok = true;
    for (size_t i = 0; ok && i < table->field_count; i++) {
        const struct parquet_field *field = &table->fields[i];
        struct column *column = parquet_column(table, i, &err);
        require(column);
        if (print)
            printf("%s\t%s", field->name, type_name(field->type).text);
        for (size_t index = 0; ok && index < blocks_for(table->rows); index++) {
            struct block *block = column_block_once(column, index, &err);
            ok = block;
            if (block && print)
                print_block(block);
            release(block);
        }
        if (print)
            putchar('\n');
        release(column);
    }
    return ok;
}

/* At most one block of lines, as the tree shows them. */
static struct column *parse_column(const char *type_text, const char *path)
{
    struct value_parser parser = {.labels_only = true};
    require(type_parse(span_of(type_text), &parser.type, &err));
    struct block_builder builder = {.type = parser.type};
    struct buffer text = read_file(path);
    for (const char *at = text.data, *end; (end = memchr(at, '\n', text.data + text.size - at));
         at = end + 1)
        require(value_parse(&parser, (struct span){at, end - at}, STYLE_LINE, &builder, &err));
    struct block *block = block_builder_finish(&builder, &err);
    require(block);
    struct column *empty = column_lazy(parser.type, block->rows, parser.extended, NULL, &err);
    require(empty);
    struct column *column = column_copy(empty, &err);
    require(column);
    column_set_block(column, 0, block);
    release(block);
    release(empty);
    value_parser_free(&parser);
    buffer_free(&text);
    return column;
}

/* `change` is NULL, or FIELD, TYPE and FILE. */
static bool rewrite(const struct parquet_table *table, const char *mode, const uint64_t *rows,
                    uint64_t count, char **change, struct buffer *out)
{
    struct parquet_output *columns = calloc(table->field_count + 1, sizeof *columns);
    require(columns);
    struct parquet_plan plan = {count, columns, table->field_count, .original = table};
    for (size_t i = 0; i < table->field_count; i++) {
        columns[i] = (struct parquet_output){
            table->fields[i].name,
            strcmp(mode, "carry") == 0 ? NULL : parquet_column(table, i, &err),
            strcmp(mode, "fresh") == 0 ? NULL : table, i, .rows = rows};
    }
    if (change) {
        size_t i = parquet_find(table, change[0]);
        i = i == PARQUET_NO_COLUMN ? plan.column_count++ : i;
        release(columns[i].values);
        columns[i].name = change[0];
        columns[i].values = parse_column(change[1], change[2]);
    }
    bool ok = parquet_write_buffer(&plan, out, &err);
    for (size_t i = 0; i < plan.column_count; i++)
        release(columns[i].values);
    free(columns);
    return ok;
}

static void write_table(const struct parquet_table *table, char **words)
{
    bool all = strcmp(words[2], "all") == 0;
    struct buffer rows = all ? (struct buffer){0} : read_file(words[2]);
    struct buffer out = {0};
    require(rewrite(table, words[1], (void *)rows.data,
                    all ? table->rows : rows.size / sizeof(uint64_t), words[3] ? words + 3 : NULL,
                    &out));
    int descriptor = open(words[0], O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    require(descriptor_write(descriptor, 0, buffer_span(&out), words[0], &err));
    buffer_free(&rows);
    buffer_free(&out);
}

/* Whatever can be read must be written, in each way, as a table that can be read again. */
static bool survives(struct span bytes)
{
    static const char *const modes[] = {"carry", "values", "fresh"};
    static const uint64_t rows[] = {2, PARQUET_NULL_ROW, 0, 1};
    struct parquet_table *table = parquet_open_bytes(bytes, NULL, "copy", &err);
    bool readable = table && read_columns(table, false);
    for (size_t i = 0; table && i < COUNT_OF(modes); i++) {
        struct buffer out = {0};
        bool written = rewrite(table, modes[i], rows, COUNT_OF(rows), NULL, &out);
        require(written || !readable || strstr(err.message, "UTF-8"));
        if (written && readable) {
            struct parquet_table *again = parquet_open_bytes(buffer_span(&out), NULL, "out", &err);
            require(again && read_columns(again, false));
            release(again);
        }
        buffer_free(&out);
    }
    release(table);
    return readable;
}

static void mutate(const char *path, uint64_t seed, uint64_t count)
{
    struct buffer original = read_file(path);
    struct buffer copy = {0};
    size_t refused = 0;
    for (uint64_t round = 0; round < count; round++) {
        copy.size = 0;
        buffer_add(&copy, original.data, original.size);
        require(copy.size > 0);
        for (uint64_t i = 0; i <= round % 3; i++) {
            uint64_t random = hash_mix(hash_mix(seed << 32 | round) + i);
            char *byte = &copy.data[(random >> 16) % copy.size];
            *byte = (char)(random & 0x100 ? random : (uint8_t)*byte ^ 1U << random % 8);
        }
        refused += !survives(buffer_span(&copy));
    }
    printf("%zu\n", refused);
    buffer_free(&original);
    buffer_free(&copy);
}

int main(int count, char **words)
{
    require(count >= 3);
    if (strcmp(words[1], "mutate") == 0 && count == 5) {
        mutate(words[2], strtoull(words[3], NULL, 10), strtoull(words[4], NULL, 10));
        return 0;
    }
    struct file *file = open_file(words[2]);
    struct parquet_table *table = parquet_open(file, 0, file->size, "table", &err);
    release(file);
    require(table);
    if (strcmp(words[1], "write") == 0 && (count == 6 || count == 9))
        write_table(table, words + 3);
    else
        require(read_columns(table, strcmp(words[1], "show") == 0));
    release(table);
    return 0;
}
