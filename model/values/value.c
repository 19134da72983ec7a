#include "model/values/value.h"

#include "model/base/escape.h"
#include "model/base/hash.h"
#include "model/base/number.h"
#include "model/base/parallel.h"
#include "model/values/scalar.h"

#include <math.h>
#include <stdlib.h>

bool value_at(struct row_reader *reader, uint64_t slot, struct value *value, struct error *err)
{
    *value =
        (struct value){row_reader_at(reader, slot, err), row_of(slot), reader->column->dictionary};
    return value->block;
}

static struct cell element_of(struct value value, size_t element)
{
    return block_cell(value.block, (size_t)value.row * value.block->type.dimension + element);
}

bool value_is_missing(struct value value)
{
    return row_is_missing(value.block, value.row);
}

/* An f32 counts as the digits it shows, so 0.1 is 0.1 in both widths. */
static long double number_of(enum kind kind, struct cell cell)
{
    union scalar value = {0};
    memcpy(&value, cell.data, cell.size);
    char digits[NUMBER_TEXT_MAX];
    double wide = 0;
    switch (kind) {
    case KIND_BOOL:
        return value.flag != 0;
    case KIND_I32:
        return value.i32;
    case KIND_U32:
        return value.u32;
    case KIND_I64:
        return (long double)value.i64;
    case KIND_U64:
        return (long double)value.u64;
    case KIND_F32:
        return number_parse_f64(digits, number_print_f32(digits, value.f32), &wide) ? wide
                                                                                    : value.f32;
    default:
        return value.f64;
    }
}

static bool numbers_equal(double tolerance, struct value a, struct value b)
{
    for (size_t i = 0; i < a.block->type.dimension; i++) {
        struct cell left = element_of(a, i);
        struct cell right = element_of(b, i);
        if (left.missing != right.missing)
            return false;
        long double x = number_of(a.block->type.kind, left);
        long double y = number_of(b.block->type.kind, right);
        if (x != y && !(isnan(x) && isnan(y)) && !(fabsl(x - y) <= tolerance))
            return false;
        if (tolerance < 0 && x == 0 && !signbit(x) != !signbit(y))
            return false;
    }
    return true;
}

struct span value_text(struct value value, struct buffer *scratch)
{
    struct type type = value.block->type;
    if (type.dimension == 1) {
        struct cell cell = block_cell(value.block, value.row);
        struct span text = {cell.data, cell.size};
        if (type.kind == KIND_STRING || type.kind == KIND_JSON ||
            (type.kind == KIND_CATEGORY &&
             dictionary_label(value.dictionary, *(const int32_t *)cell.data, &text)))
            return text;
    }
    scratch->size = 0;
    value_print(scratch, value.block, value.row, value.dictionary, STYLE_LINE);
    return buffer_span(scratch);
}

void value_print_plain(struct buffer *out, struct value value)
{
    const struct block *block = value.block;
    if (block->type.kind != KIND_JSON || value_is_missing(value)) {
        value_print(out, block, value.row, value.dictionary, STYLE_LINE);
        return;
    }
    /* As the string that a format without JSON would hold. */
    struct cell cell = element_of(value, 0);
    value_print_escaped(out, (struct span){cell.data, cell.size});
}

static int compare_spans(const void *left, const void *right)
{
    const struct span *a = left;
    const struct span *b = right;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    return memcmp(a->data, b->data, a->size);
}

static void print_sorted_set(struct buffer *out, struct value value)
{
    struct buffer line = {0};
    struct buffer members = {0};
    value_print_plain(&line, value);
    struct span rest = buffer_span(&line);
    for (bool more = rest.size > 0; more;) {
        struct span member;
        more = escape_split(&rest, &member);
        buffer_add(&members, &member, sizeof member);
    }
    struct span *sorted = (void *)members.data;
    size_t count = members.size / sizeof *sorted;
    if (count > 1)
        qsort(sorted, count, sizeof *sorted, compare_spans);
    for (size_t i = 0; i < count; i++) {
        buffer_add(out, sorted[i].data, sorted[i].size);
        buffer_add_char(out, LIST_SEPARATOR);
    }
    out->failed |= line.failed || members.failed;
    buffer_free(&line);
    buffer_free(&members);
}

void value_print_key(struct buffer *out, struct value value, enum kind other)
{
    if (kind_is_set(value.block->type.kind) && kind_is_set(other))
        print_sorted_set(out, value);
    else
        value_print_plain(out, value);
}

bool values_equal(struct comparer *comparer, struct value a, struct value b)
{
    struct type type = a.block->type;
    if (type_equal(type, b.block->type) && !kind_has_labels(type.kind) &&
        block_rows_equal(a.block, a.row, b.block, b.row))
        return true;
    if (kind_is_number_or_bool(type.kind) && kind_is_number_or_bool(b.block->type.kind) &&
        type.dimension == b.block->type.dimension)
        return numbers_equal(comparer->tolerance, a, b);
    struct buffer *text = &comparer->scratch;
    text->size = 0;
    value_print_key(text, a, b.block->type.kind);
    size_t half = text->size;
    value_print_key(text, b, type.kind);
    return text->size == 2 * half &&
           (half == 0 || memcmp(text->data, text->data + half, half) == 0);
}

struct hashing {
    const struct column *column;
    enum kind other;
    const char *wanted;
    uint64_t *hashes;
};

static bool hash_block(void *context, size_t index, struct error *err)
{
    const struct hashing *job = context;
    struct row_reader reader = {.column = job->column};
    struct buffer text = {0};
    uint64_t first = (uint64_t)index * BLOCK_ROWS;
    uint64_t end = first + rows_in_block(job->column->slots, index);
    bool ok = true;
    for (uint64_t slot = first; ok && slot < end; slot++) {
        struct value value;
        if (!job->wanted[slot] || !(ok = value_at(&reader, slot, &value, err)))
            continue;
        text.size = 0;
        value_print_key(&text, value, job->other);
        job->hashes[slot] = hash_span(buffer_span(&text), job->hashes[slot]);
    }
    ok = ok && buffer_ok(&text, err);
    buffer_free(&text);
    row_reader_free(&reader);
    return ok;
}

bool values_hash(const struct column *column, enum kind other, const char *wanted, uint64_t *hashes,
                 struct error *err)
{
    return parallel_for(blocks_for(column->slots), hash_block,
                        &(struct hashing){column, other, wanted, hashes}, err);
}
