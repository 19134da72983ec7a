#include "model/values/value_print.h"

#include "model/base/encoding.h"
#include "model/base/escape.h"
#include "model/base/lines.h"
#include "model/base/number.h"

#define COUNTED_CODES 256

static struct span cell_text(struct cell cell)
{
    return (struct span){cell.data, cell.size};
}

static int32_t cell_code(struct cell cell)
{
    int32_t code = 0;
    memcpy(&code, cell.data, sizeof code);
    return code;
}

static inline char *write_scalar(char *out, enum kind kind, const void *data)
{
    switch (kind) {
    case KIND_BOOL:
        return *(const char *)data ? mempcpy(out, "true", 4) : mempcpy(out, "false", 5);
    case KIND_U32:
        return number_print_u64(out, *(const uint32_t *)data);
    case KIND_I64:
        return number_print_i64(out, *(const int64_t *)data);
    case KIND_U64:
        return number_print_u64(out, *(const uint64_t *)data);
    case KIND_F32:
        return number_print_f32(out, *(const float *)data);
    case KIND_F64:
        return number_print_f64(out, *(const double *)data);
    default:
        return number_print_i64(out, *(const int32_t *)data);
    }
}

void value_print_scalar(struct buffer *out, enum kind kind, const void *data)
{
    char *room = buffer_room(out, NUMBER_TEXT_MAX);
    if (room)
        out->size += (size_t)(write_scalar(room, kind, data) - room);
}

/* Whether the label of `code` would be read back as that code. */
static bool label_for(const struct dictionary *dictionary, int32_t code, struct span *label)
{
    if (!dictionary_label(dictionary, code, label))
        return false;
    int32_t first = code;
    return !dictionary_repeats_labels(dictionary) ||
           (dictionary_code(dictionary, *label, &first) && first == code);
}

static void print_label(struct buffer *out, int32_t code, const struct dictionary *dictionary,
                        unsigned place, bool may_be_empty)
{
    struct span label;
    if (label_for(dictionary, code, &label) && (may_be_empty || label.size > 0)) {
        escape_add(out, label, place);
        return;
    }
    if (dictionary_count(dictionary) > 0)
        buffer_add_text(out, CODE_PREFIX);
    value_print_scalar(out, KIND_I32, &code);
}

static void print_members(struct buffer *out, struct cell cell, bool weighted,
                          const struct dictionary *dictionary, unsigned place)
{
    size_t count = cell.size / sizeof(struct member);
    for (size_t i = 0; i < count; i++) {
        struct member member;
        memcpy(&member, (const char *)cell.data + i * sizeof member, sizeof member);
        if (i > 0)
            buffer_add_char(out, LIST_SEPARATOR);
        /* One empty label alone would look like the empty set. */
        print_label(out, member.code, dictionary, (i == 0 ? place : 0) | ESCAPE_IN_LIST,
                    weighted || count > 1);
        if (weighted) {
            buffer_add_char(out, ':');
            value_print_scalar(out, KIND_F32, &member.weight);
        }
    }
}

bool cell_is_missing(enum kind kind, struct cell cell)
{
    return cell.missing || (kind == KIND_CATEGORY && cell_code(cell) == CATEGORY_MISSING);
}

static void print_cell(struct buffer *out, enum kind kind, struct cell cell,
                       const struct dictionary *dictionary, unsigned place)
{
    if (cell_is_missing(kind, cell)) {
        buffer_add_text(out, MISSING_TEXT);
    } else if (kind == KIND_STRING) {
        escape_add(out, cell_text(cell), place);
    } else if (kind == KIND_CATEGORY) {
        print_label(out, cell_code(cell), dictionary, place, true);
    } else if (kind == KIND_JSON) {
        if ((place & ESCAPE_CELL_START) && span_starts_with(cell_text(cell), "\""))
            buffer_add_char(out, '\\');
        escape_add_stray_bytes(out, cell_text(cell));
    } else if (kind == KIND_MULTICATEGORY || kind == KIND_WEIGHTED_MULTICATEGORY) {
        print_members(out, cell, kind == KIND_WEIGHTED_MULTICATEGORY, dictionary, place);
    } else {
        value_print_scalar(out, kind, cell.data);
    }
}

bool row_is_missing(const struct block *block, uint32_t row)
{
    size_t dimension = block->type.dimension;
    for (size_t element = 0; element < dimension; element++) {
        if (!cell_is_missing(block->type.kind, block_cell(block, row * dimension + element)))
            return false;
    }
    return true;
}

static void print_vector(struct buffer *out, const struct block *block, uint32_t row,
                         const struct dictionary *dictionary, unsigned place)
{
    enum kind kind = block->type.kind;
    size_t dimension = block->type.dimension;
    char separator = kind == KIND_STRING || kind == KIND_CATEGORY ? LIST_SEPARATOR : ' ';
    for (size_t element = 0; element < dimension; element++) {
        if (element > 0)
            buffer_add_char(out, separator);
        print_cell(out, kind, block_cell(block, row * dimension + element), dictionary,
                   (element == 0 ? place : 0) | ESCAPE_IN_LIST);
    }
}

static void print_row(struct buffer *out, const struct block *block, uint32_t row,
                      const struct dictionary *dictionary, unsigned place)
{
    if (block->type.dimension == 1)
        print_cell(out, block->type.kind, block_cell(block, row), dictionary, place);
    else if (row_is_missing(block, row))
        buffer_add_text(out, MISSING_TEXT);
    else
        print_vector(out, block, row, dictionary, place);
}

void value_print(struct buffer *out, const struct block *block, uint32_t row,
                 const struct dictionary *dictionary, enum value_style style)
{
    if (style != STYLE_FILE) {
        print_row(out, block, row, dictionary,
                  style == STYLE_CELL ? ESCAPE_CELL_START : ESCAPE_PLAIN);
        return;
    }
    if (row_is_missing(block, row))
        return;
    if (type_equal(block->type, (struct type){KIND_STRING, 1}))
        buffer_add(out, block_cell(block, row).data, block_cell(block, row).size);
    else
        print_row(out, block, row, dictionary, ESCAPE_PLAIN);
    buffer_add_char(out, '\n');
}

static void print_bools_as_numbers(struct buffer *out, const struct block *block, uint32_t row)
{
    for (uint32_t i = 0; i < block->type.dimension; i++) {
        struct cell cell = block_cell(block, (size_t)row * block->type.dimension + i);
        if (i > 0)
            buffer_add_char(out, ' ');
        buffer_add_text(out, cell.missing ? MISSING_TEXT : *(const char *)cell.data ? "1" : "0");
    }
}

void value_print_as(struct buffer *out, const struct block *block, uint32_t row,
                    const struct dictionary *dictionary, enum kind kind)
{
    /* Both kinds of set are stored alike, so a row can print as either. */
    struct block shown = {.type = block->type,
                          .rows = block->rows,
                          .width = block->width,
                          .data = block->data,
                          .offsets = block->offsets,
                          .missing = block->missing};
    if (kind_is_set(shown.type.kind) && kind_is_set(kind))
        shown.type.kind = kind;
    if (shown.type.kind == KIND_BOOL && kind_is_number(kind))
        print_bools_as_numbers(out, block, row);
    else
        value_print(out, &shown, row, dictionary, STYLE_LINE);
}

static bool holds_only_scalars(const struct block *block)
{
    return block->type.kind <= KIND_F64 && block->type.dimension == 1 && !block->missing;
}

void value_print_cell(struct buffer *out, const struct block *block, uint32_t row,
                      const struct dictionary *dictionary)
{
    char *room = holds_only_scalars(block) ? buffer_room(out, NUMBER_TEXT_MAX + 1) : NULL;
    if (!room) {
        print_row(out, block, row, dictionary, ESCAPE_CELL_START);
        buffer_add_char(out, '\t');
        return;
    }
    char *end = write_scalar(room, block->type.kind, block->data + (size_t)row * block->width);
    *end++ = '\t';
    out->size += (size_t)(end - room);
}

/* Room is made once for all the rows. */
static void print_scalar_lines(struct buffer *out, const struct block *block, const char *present)
{
    char *end = buffer_room(out, (size_t)block->rows * (NUMBER_TEXT_MAX + 1));
    if (!end)
        return;
    for (size_t row = 0; row < block->rows; row++) {
        if (present && !present[row])
            continue;
        end = write_scalar(end, block->type.kind, block->data + row * block->width);
        *end++ = '\n';
    }
    out->size = (size_t)(end - out->data);
}

static void print_lines(struct buffer *out, const struct block *block, const char *present,
                        const struct dictionary *dictionary, unsigned place)
{
    if (holds_only_scalars(block)) {
        print_scalar_lines(out, block, present);
        return;
    }
    for (uint32_t row = 0; row < block->rows; row++) {
        if (present && !present[row])
            continue;
        print_row(out, block, row, dictionary, place);
        buffer_add_char(out, '\n');
    }
}

void value_print_lines(struct buffer *out, const struct block *block, const char *present,
                       const struct dictionary *dictionary)
{
    print_lines(out, block, present, dictionary, ESCAPE_PLAIN);
}

/* Each cell has one separator after it, be that a space or the line's end. */
static uint64_t count_f32s(const struct block *block, const char *present)
{
    size_t dimension = block->type.dimension;
    const float *values = (const void *)block->data;
    uint64_t size = 0;
    for (size_t first = 0, end; first < block->rows; first = end + 1) {
        const char *gap = memchr(present + first, 0, block->rows - first);
        end = gap ? (size_t)(gap - present) : block->rows;
        size_t cells = (end - first) * dimension;
        size += number_size_f32s(values + first * dimension, cells) + cells;
    }
    return size;
}

/* Prints each low code once. */
static uint64_t count_labels(struct buffer *rest, const struct block *block, const char *present,
                             const struct dictionary *dictionary, unsigned place)
{
    size_t sizes[COUNTED_CODES] = {0};
    uint64_t size = 0;
    for (uint32_t row = 0; row < block->rows; row++) {
        uint32_t code = (uint32_t)cell_code(block_cell(block, row));
        if (!present[row])
            continue;
        if (code < COUNTED_CODES && sizes[code] > 0) {
            size += sizes[code];
            continue;
        }
        size_t start = rest->size;
        print_row(rest, block, row, dictionary, place);
        buffer_add_char(rest, '\n');
        if (code < COUNTED_CODES)
            sizes[code] = rest->size - start;
    }
    return size;
}

static bool strings_print_as_they_are(struct buffer *scratch, const struct block *block)
{
    struct span all = {block->data, block->offsets[block->rows]};
    if (!is_ascii(all) || text_has(all, '"'))
        return false;
    size_t start = scratch->size;
    escape_add(scratch, all, ESCAPE_PLAIN);
    bool same = scratch->size - start == all.size;
    scratch->size = start;
    return same;
}

uint64_t value_count_lines(struct buffer *rest, const struct block *block, const char *present,
                           const struct dictionary *dictionary, enum value_style style)
{
    unsigned place = style == STYLE_CELL ? ESCAPE_CELL_START : ESCAPE_PLAIN;
    if (!block->missing && block->type.kind == KIND_F32)
        return count_f32s(block, present);
    if (!block->missing && type_equal(block->type, (struct type){KIND_CATEGORY, 1}))
        return count_labels(rest, block, present, dictionary, place);
    if (block->missing || !type_equal(block->type, (struct type){KIND_STRING, 1}) ||
        !strings_print_as_they_are(rest, block)) {
        print_lines(rest, block, present, dictionary, place);
        return 0;
    }
    uint64_t size = 0;
    for (uint32_t row = 0; row < block->rows; row++)
        size += present[row] ? block_cell(block, row).size + 1 : 0;
    return size;
}

void value_print_escaped(struct buffer *out, struct span text)
{
    escape_add(out, text, ESCAPE_PLAIN);
}
