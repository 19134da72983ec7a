#include "model/merge/internal.h"

#include "model/graph/defaults.h"
#include "model/values/name.h"

#include <errno.h>

bool spots_equal(struct merging *merging, struct spot a, struct spot b)
{
    struct value left;
    struct value right;
    return !describer_value(&merging->describers[a.version], a.attribute->column, a.slot, &left) ||
           !describer_value(&merging->describers[b.version], b.attribute->column, b.slot, &right) ||
           values_equal(&merging->comparer, left, right);
}

bool merge_mark_given(struct merging *merging, enum merge_version version,
                      const struct attribute *attribute, const char *among, char *given)
{
    const struct column *column = attribute->column;
    struct block *fallback =
        default_row(attribute->name, column->type, merging->versions[version].rules, merging->err);
    struct row_reader reader = {.column = column};
    bool ok = fallback;
    for (uint64_t slot = 0; ok && slot < column->slots; slot++) {
        struct value value;
        if (among[slot] && (ok = value_at(&reader, slot, &value, merging->err)) &&
            !value_is_missing(value) && !block_rows_equal(value.block, value.row, fallback, 0))
            given[slot] = true;
    }
    row_reader_free(&reader);
    release(fallback);
    return ok;
}

static void PRINTF_LIKE(2, 0) end_line(struct buffer *out, const char *format, va_list arguments)
{
    struct error text;
    error_set_list(&text, EINVAL, format, arguments);
    buffer_printf(out, "%s\n", text.message);
}

void conflict_at(struct merging *merging, enum merge_version version, enum scope scope,
                 uint64_t slot, const char *format, ...)
{
    struct buffer *out = &merging->outcome->conflicts;
    describe_element(out, &merging->describers[version], scope, slot);
    buffer_add_text(out, ": ");
    va_list arguments;
    va_start(arguments, format);
    end_line(out, format, arguments);
    va_end(arguments);
}

void conflict_in(struct merging *merging, enum scope scope, const char *name, const char *format,
                 ...)
{
    struct buffer *out = &merging->outcome->conflicts;
    buffer_printf(out, "%s attribute %s: ", scope_noun(scope), name_spell(name).text);
    va_list arguments;
    va_start(arguments, format);
    end_line(out, format, arguments);
    va_end(arguments);
}

static void add_value(struct merging *merging, struct spot spot)
{
    struct buffer *out = &merging->outcome->conflicts;
    buffer_printf(out, "%s is ", merge_side_name(spot.version));
    describe_value(out, &merging->describers[spot.version], spot.attribute->column, spot.slot);
}

static void start_with_value(struct merging *merging, enum scope scope, struct spot spot)
{
    struct buffer *out = &merging->outcome->conflicts;
    describe_element(out, &merging->describers[spot.version], scope, spot.slot);
    buffer_printf(out, " %s: ", name_spell(spot.attribute->name).text);
    add_value(merging, spot);
    buffer_add_text(out, ", ");
}

void conflict_of_values(struct merging *merging, enum scope scope, struct spot ours,
                        struct spot theirs)
{
    start_with_value(merging, scope, ours);
    add_value(merging, theirs);
    buffer_add_char(&merging->outcome->conflicts, '\n');
}

void conflict_of_value(struct merging *merging, enum scope scope, struct spot spot,
                       const char *format, ...)
{
    start_with_value(merging, scope, spot);
    va_list arguments;
    va_start(arguments, format);
    end_line(&merging->outcome->conflicts, format, arguments);
    va_end(arguments);
}
