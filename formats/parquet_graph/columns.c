/* A column of a table, over all its parts. */
#include "formats/parquet_graph/parts.h"
#include "model/base/number.h"

#include <math.h>
#include <stdlib.h>

struct parts_loader {
    struct column_loader base;
    struct parts *parts;
    const char *name; /* of the parts */
    size_t key;       /* key_count for a stored field */
    struct type type;
    struct column *_Atomic pieces[]; /* of each part, made on first use */
};

static void destroy_loader(void *object)
{
    struct parts_loader *loader = object;
    for (size_t i = 0; i < loader->parts->count; i++)
        release(loader->pieces[i]);
    release(loader->parts);
    free(loader);
}

/* Only as it would be printed, so that a save gives the same directory. */
static bool read_whole_number(const char *text, int64_t *number)
{
    char digits[NUMBER_TEXT_MAX];
    struct span span = span_of(text);
    return number_parse_i64(span.data, span.data + span.size, number) &&
           span_equal(span,
                      (struct span){digits, (size_t)(number_print_i64(digits, *number) - digits)});
}

/* A directory's name has no type. */
static struct type type_of_key(const struct parts *parts, size_t key)
{
    enum kind kind = KIND_STRING;
    for (size_t i = 0; i < parts->count; i++) {
        int64_t number;
        if (!parts->list[i].values[key])
            continue;
        if (!read_whole_number(parts->list[i].values[key], &number))
            return (struct type){KIND_STRING, 1};
        kind = kind == KIND_I64 || number != (int32_t)number ? KIND_I64 : KIND_I32;
    }
    return (struct type){kind, 1};
}

static void add_partition_value(const char *text, uint32_t rows, struct block_builder *builder)
{
    int64_t number = 0; /* little-endian, so that its start is the i32 too */
    struct cell cell = {text, text ? strlen(text) : 0, !text};
    if (text && builder->type.kind != KIND_STRING && read_whole_number(text, &number))
        cell = (struct cell){&number, kind_width(builder->type.kind), false};
    for (uint32_t row = 0; row < rows; row++)
        block_builder_add(builder, cell);
}

static const struct column *piece_of(struct parts_loader *loader, size_t index, struct error *err)
{
    struct column *piece = loader->pieces[index];
    if (piece)
        return piece;
    const struct parquet_table *table = loader->parts->list[index].table;
    struct column *made = parquet_column(table, parquet_find(table, loader->name), err);
    if (!made || atomic_compare_exchange_strong(&loader->pieces[index], &piece, made))
        return made;
    release(made);
    return piece;
}

/* The rows of a block that lie in one part. Starts as {0}. */
struct stretch {
    size_t part;
    uint64_t first; /* in the part */
    uint32_t rows, done;
};

static bool next_stretch(const struct parts *parts, size_t index, struct stretch *stretch)
{
    stretch->done += stretch->rows;
    uint32_t left = rows_in_block(parts->rows, index) - stretch->done;
    uint64_t row = (uint64_t)index * BLOCK_ROWS + stretch->done;
    stretch->part = parts_index_of(parts, row);
    stretch->first = row - parts->list[stretch->part].first;
    uint64_t there = parts->list[stretch->part].table->rows - stretch->first;
    stretch->rows = there < left ? (uint32_t)there : left;
    return left > 0;
}

static struct block *load_block(struct column_loader *base, size_t index, struct error *err)
{
    struct parts_loader *loader = (struct parts_loader *)base;
    const struct parts *parts = loader->parts;
    struct block_builder builder = {.type = loader->type};
    bool ok = true;
    for (struct stretch in = {0}; ok && next_stretch(parts, index, &in);) {
        const struct column *piece;
        if (loader->key < parts->key_count)
            add_partition_value(parts->list[in.part].values[loader->key], in.rows, &builder);
        else
            ok = (piece = piece_of(loader, in.part, err)) &&
                 parquet_add_rows(piece, in.first, in.rows, &builder, err);
    }
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    return block;
}

static bool widen_by_partition(const char *text, struct number_bounds *bounds)
{
    int64_t number;
    if (!text || !read_whole_number(text, &number))
        return false;
    bounds->low = fminl(bounds->low, (long double)number);
    bounds->high = fmaxl(bounds->high, (long double)number);
    return true;
}

static bool bound_block(const struct column_loader *base, size_t index,
                        struct number_bounds *bounds)
{
    const struct parts_loader *loader = (const struct parts_loader *)base;
    *bounds = (struct number_bounds){.low = INFINITY, .high = -INFINITY};
    bool known = kind_is_number(loader->type.kind);
    for (struct stretch in = {0}; known && next_stretch(loader->parts, index, &in);) {
        const struct table_part *part = &loader->parts->list[in.part];
        known = loader->key < loader->parts->key_count
                    ? widen_by_partition(part->values[loader->key], bounds)
                    : parquet_widen_bounds(part->table, parquet_find(part->table, loader->name),
                                           in.first, in.first + in.rows, bounds);
    }
    return known;
}

struct column *parts_column(const struct parts *parts, const char *name, struct error *err)
{
    struct parts_loader *loader =
        shared_new(sizeof *loader + parts->count * sizeof *loader->pieces, destroy_loader, err);
    if (!loader)
        return NULL;
    loader->base.load = load_block;
    loader->base.bound = bound_block;
    loader->parts = retain(parts);
    /* Some writers store a partition key in the files as well, and those know its type. */
    size_t index = parquet_find(parts->list->table, name);
    const struct parquet_field *field =
        index == PARQUET_NO_COLUMN ? NULL : &parts->list->table->fields[index];
    loader->key = field ? parts->key_count : parts_key(parts, name);
    loader->name = field ? field->name : NULL;
    loader->type = field ? field->type : type_of_key(parts, loader->key);
    loader->base.quick = kind_is_number(loader->type.kind);
    struct column *column = column_lazy(loader->type, parts->rows, NULL, &loader->base, err);
    if (column)
        column->bytes = field && field->bytes;
    release(loader);
    return column;
}
