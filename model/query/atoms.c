#include "model/query/atoms.h"

#include "model/base/escape.h"
#include "model/base/json_span.h"
#include "model/base/number.h"
#include "model/graph/codes.h"
#include "model/graph/flags.h"

#include <math.h>
#include <stdlib.h>

bool operand_load(const struct operand *operand, const struct elements *elements, size_t index,
                  const char *wanted, struct operand_blocks *blocks, struct error *err)
{
    uint32_t rows = rows_in_block(elements->slots, index);
    *blocks = (struct operand_blocks){0};
    if (!wanted && !(blocks->presence = column_block_in_pass(elements->present, index, err)))
        return false;
    blocks->present = wanted ? wanted : blocks->presence->data;
    bool needed = operand->field.kind == FIELD_ID || flags_any(blocks->present, rows);
    const struct column *values = needed ? operand->field.column : NULL;
    const struct column *factors = needed ? operand->factor.column : NULL;
    return (!values || (blocks->values = column_block_in_pass(values, index, err))) &&
           (!factors || (blocks->factors = column_block_in_pass(factors, index, err)));
}

void operand_blocks_free(struct operand_blocks *blocks)
{
    release(blocks->presence);
    release(blocks->values);
    release(blocks->factors);
    *blocks = (struct operand_blocks){0};
}

void atoms_free(struct atoms *atoms)
{
    free(atoms->items);
    buffer_free(&atoms->texts);
    buffer_free(&atoms->scratch);
    *atoms = (struct atoms){0};
}

/* Empties the list. Room for its texts is made now, so that they never move. */
static inline bool start_list(struct atoms *atoms, size_t count, size_t text_bytes)
{
    atoms->count = atoms->texts.size = 0;
    if (count >= atoms->capacity) {
        free(atoms->items);
        atoms->items = bounded_calloc(count + 1, sizeof *atoms->items);
        atoms->capacity = atoms->items ? count + 1 : 0;
    }
    return atoms->items && (text_bytes == 0 || buffer_room(&atoms->texts, text_bytes));
}

static inline void add_missing(struct atoms *atoms)
{
    atoms->items[atoms->count++].sort = SORT_MISSING;
}

static inline void add_number(struct atoms *atoms, long double number, enum kind precision)
{
    struct atom *atom = &atoms->items[atoms->count++];
    atom->sort = isnan(number) ? SORT_NAN : SORT_NUMBER;
    atom->number = number;
    atom->precision = precision;
}

static inline void add_text(struct atoms *atoms, struct span text, enum sort sort)
{
    struct atom *atom = &atoms->items[atoms->count++];
    atom->sort = sort;
    atom->text = text;
}

static bool only_missing(struct atoms *atoms)
{
    if (!start_list(atoms, 1, 0))
        return false;
    add_missing(atoms);
    return true;
}

#define CODE_TEXT_MAX (sizeof CODE_PREFIX + NUMBER_TEXT_MAX)

/* A code without a label stands for the text that its column shows. */
static void add_label(struct atoms *atoms, const struct dictionary *dictionary, int32_t code)
{
    struct span label;
    if (!dictionary_label(dictionary, code, &label)) {
        char *start = atoms->texts.data + atoms->texts.size;
        char *digits = dictionary_count(dictionary) > 0 ? stpcpy(start, CODE_PREFIX) : start;
        label = (struct span){start, (size_t)(number_print_i64(digits, code) - start)};
        atoms->texts.size += label.size;
    }
    add_text(atoms, label, SORT_TEXT);
}

static bool read_codes(struct atoms *atoms, struct codes codes, const struct column *column,
                       bool by_label)
{
    if (!start_list(atoms, codes.count, by_label ? codes.count * CODE_TEXT_MAX : 0))
        return false;
    for (size_t i = 0; i < codes.count; i++) {
        int32_t code = codes_at(codes, i);
        if (code == CATEGORY_MISSING)
            add_missing(atoms);
        else if (by_label)
            add_label(atoms, column->dictionary, code);
        else
            add_number(atoms, code, KIND_I32);
    }
    return true;
}

static void add_json(struct atoms *atoms, struct span value)
{
    const char *end = value.data + value.size;
    int64_t whole;
    uint64_t large;
    double real;
    if (value.size == 0 || span_equal(value, span_of("null"))) {
        add_missing(atoms);
    } else if (json_span_is(value, '"')) {
        struct span text = json_span_string(value, &atoms->scratch);
        if (text.data == atoms->scratch.data && text.size <= value.size) {
            text.data = memcpy(atoms->texts.data + atoms->texts.size, text.data, text.size);
            atoms->texts.size += text.size;
        }
        add_text(atoms, text, SORT_TEXT);
    } else if (json_span_is(value, 't') || json_span_is(value, 'f')) {
        add_number(atoms, json_span_is(value, 't'), KIND_BOOL);
    } else if (json_span_integer(value, &whole)) {
        add_number(atoms, whole, KIND_I64);
    } else if (number_parse_u64(value.data, end, &large) == end) {
        add_number(atoms, large, KIND_U64);
    } else if (number_parse_f64(value.data, end, &real) == end) {
        add_number(atoms, real, KIND_F64);
    } else {
        add_text(atoms, value, SORT_NESTED);
    }
}

/* `index` is NULL for all that the value has. */
static bool read_json(struct atoms *atoms, struct span value, const uint64_t *index)
{
    bool array = json_span_is(value, '[');
    if (index && !array)
        return only_missing(atoms);
    struct span inside = json_span_inside(value);
    struct span item;
    size_t count = 0;
    for (struct span rest = inside; array && !index && json_span_next(&rest, NULL, &item);)
        count++;
    if (!start_list(atoms, count, value.size))
        return false;
    if (!array)
        add_json(atoms, value);
    for (uint64_t at = 0; array && json_span_next(&inside, NULL, &item); at++) {
        if (!index || at == *index)
            add_json(atoms, item);
    }
    if (index && atoms->count == 0)
        add_missing(atoms);
    return !atoms->scratch.failed;
}

static inline bool read_row(struct atoms *atoms, const struct column *column,
                            const struct block *block, uint32_t row, const uint64_t *index,
                            bool by_label)
{
    enum kind kind = block->type.kind;
    size_t first = (size_t)row * block->type.dimension + (index && kind != KIND_JSON ? *index : 0);
    size_t count = index ? 1 : block->type.dimension;
    struct cell cell = block_cell(block, first);
    if (kind == KIND_CATEGORY)
        return read_codes(atoms, (struct codes){cell.data, count, sizeof(int32_t)}, column,
                          by_label);
    if (kind == KIND_JSON || kind == KIND_MULTICATEGORY || kind == KIND_WEIGHTED_MULTICATEGORY) {
        if (cell.missing)
            return only_missing(atoms);
        return kind == KIND_JSON ? read_json(atoms, (struct span){cell.data, cell.size}, index)
                                 : read_codes(atoms, codes_of_row(block, row), column, by_label);
    }
    if (!start_list(atoms, count, 0))
        return false;
    for (size_t i = 0; i < count; i++) {
        cell = block_cell(block, first + i);
        if (cell.missing)
            add_missing(atoms);
        else if (kind == KIND_STRING)
            add_text(atoms, (struct span){cell.data, cell.size}, SORT_TEXT);
        else
            add_number(atoms, cell_number(kind, cell.data), kind);
    }
    return true;
}

static bool all_numbers(const struct atoms *atoms)
{
    for (size_t i = 0; i < atoms->count; i++) {
        if (atoms->items[i].sort != SORT_NUMBER && atoms->items[i].sort != SORT_NAN)
            return false;
    }
    return atoms->count > 0;
}

/* Sums are made in f64 and in the elements' order, which gives the very numbers of Helios. */
static double mean_of(const struct atoms *atoms)
{
    double total = 0;
    for (size_t i = 0; i < atoms->count; i++)
        total += (double)atoms->items[i].number;
    return total / (double)atoms->count;
}

static double squares_about(const struct atoms *atoms, double centre)
{
    double total = 0;
    for (size_t i = 0; i < atoms->count; i++) {
        double distance = (double)atoms->items[i].number - centre;
        total += distance * distance;
    }
    return total;
}

static double product_of(const struct atoms *a, const struct atoms *b)
{
    double total = 0;
    for (size_t i = 0; i < a->count; i++)
        total += (double)a->items[i].number * (double)b->items[i].number;
    return total;
}

static struct atom extreme_of(const struct atoms *atoms, bool greatest)
{
    const struct atom *best = atoms->items;
    for (const struct atom *atom = best + 1; atom < atoms->items + atoms->count; atom++) {
        if (greatest ? atom->number > best->number : atom->number < best->number)
            best = atom;
    }
    return *best;
}

static struct atom computed(double number)
{
    return (struct atom){
        .number = number, .sort = isnan(number) ? SORT_NAN : SORT_NUMBER, .precision = KIND_F64};
}

static int compare_atoms(const void *a, const void *b)
{
    return atom_order(a, b);
}

static struct atom median_of(struct atoms *atoms)
{
    qsort(atoms->items, atoms->count, sizeof *atoms->items, compare_atoms);
    if (atoms->items[atoms->count - 1].sort == SORT_NAN)
        return computed(NAN);
    const struct atom *middle = &atoms->items[atoms->count / 2];
    return atoms->count % 2 ? *middle
                            : computed(((double)middle[-1].number + (double)middle->number) / 2);
}

static struct atom reduce(enum accessor accessor, struct atoms *atoms, const struct atoms *factors)
{
    if (!all_numbers(atoms))
        return (struct atom){.sort = SORT_MISSING};
    switch (accessor) {
    case ACCESS_AVG:
        return computed(mean_of(atoms));
    case ACCESS_MEDIAN:
        return median_of(atoms);
    case ACCESS_STD:
        return computed(sqrt(squares_about(atoms, mean_of(atoms)) / (double)atoms->count));
    case ACCESS_ABS:
        return computed(sqrt(squares_about(atoms, 0)));
    case ACCESS_DOT:
        if (factors->count != atoms->count || !all_numbers(factors))
            return (struct atom){.sort = SORT_MISSING};
        return computed(product_of(atoms, factors));
    default:
        return extreme_of(atoms, accessor == ACCESS_MAX);
    }
}

static bool read_factors(const struct query *query, const struct operand *operand,
                         const struct block *block, uint32_t row, struct atoms *factors)
{
    if (block)
        return read_row(factors, operand->factor.column, block, row, NULL, false);
    if (!start_list(factors, operand->factors.count, 0))
        return false;
    const struct literal *literals = query_literals(query, operand->factors);
    for (size_t i = 0; i < operand->factors.count; i++)
        add_number(factors, literals[i].as_f64, KIND_F64);
    return true;
}

bool operand_read(const struct query *query, const struct operand *operand,
                  const struct operand_blocks *blocks, uint64_t slot, struct atoms *atoms,
                  struct atoms *spare)
{
    uint32_t row = row_of(slot);
    /* An unlisted node, where an edge may end, has an id and nothing else. */
    if (!blocks || (operand->field.kind != FIELD_ID && !blocks->present[row]))
        return only_missing(atoms);
    if (!blocks->values) {
        if (!start_list(atoms, 1, 0))
            return false;
        add_number(atoms, (int64_t)slot, KIND_U64);
        return true;
    }
    if (!read_row(atoms, operand->field.column, blocks->values, row,
                  operand->accessor == ACCESS_INDEX ? &operand->index : NULL, operand->by_label))
        return false;
    if (operand->accessor < ACCESS_MIN)
        return true;
    if (operand->accessor == ACCESS_DOT &&
        !read_factors(query, operand, blocks->factors, row, spare))
        return false;
    atoms->items[0] = reduce(operand->accessor, atoms, spare);
    atoms->count = 1;
    return true;
}
