#include "formats/text/write/spell.h"

#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/values/value_print.h"

#include <ctype.h>
#include <math.h>

#define DECIMALS_MAX 24

static const char *bool_word(bool value, struct span model)
{
    if (text_is_digits(model))
        return value ? "1" : "0";
    if (model.size < 2 || !isupper((unsigned char)model.data[0]))
        return value ? "true" : "false";
    if (isupper((unsigned char)model.data[1]))
        return value ? "TRUE" : "FALSE";
    return value ? "True" : "False";
}

/* How many digits follow the point, if nothing else does; otherwise 0. */
static size_t decimals_of(struct span number)
{
    text_cut(&number, '.');
    return text_is_digits(number) ? number.size : 0;
}

/* How many decimals a number should have at least, to look like the model. */
static size_t wanted_decimals(struct spelling_model model)
{
    size_t decimals = decimals_of(model.text);
    if (decimals > 0 && model.text.data[model.text.size - 1] == '0')
        return decimals <= DECIMALS_MAX ? decimals : 1;
    return !shape_in(shape_of(model.text), SHAPES_WHOLE) && !(model.shapes & SHAPES_WHOLE);
}

void spell_real(struct buffer *out, double number, struct spelling_model model)
{
    if (!isfinite(number)) {
        buffer_add_text(out, model.syntax->nonfinite[isnan(number) ? 0 : number > 0 ? 1 : 2]);
        return;
    }
    if (text_has(model.text, 'x') && shape_of(model.text) == SHAPE_REAL) {
        buffer_printf(out, "%a", number);
        return;
    }
    char digits[NUMBER_TEXT_MAX];
    struct span exponent = {digits, (size_t)(number_print_f64(digits, number) - digits)};
    struct span mantissa = text_cut(&exponent, 'e');
    size_t wanted = exponent.size > 0 ? model.syntax->reals_need_point : wanted_decimals(model);
    /* Without a point these would read back as whole numbers that an f64 cannot be sure of. */
    if (wanted == 0 && exponent.size == 0 &&
        (fabs(number) > 0x1p53 || (number == 0 && signbit(number))))
        wanted = model.syntax->typed;
    buffer_add(out, mantissa.data, mantissa.size);
    buffer_add(out, ".", wanted > 0 && !text_has(mantissa, '.'));
    for (size_t decimals = decimals_of(mantissa); decimals < wanted; decimals++)
        buffer_add_char(out, '0');
    buffer_add(out, "e", exponent.size > 0);
    buffer_add(out, exponent.data, exponent.size);
}

struct spelled spell_value(const struct block *block, uint32_t row, struct spelling_model model,
                           struct buffer *scratch)
{
    struct type type = block->type;
    if (type.kind == KIND_STRING || type.kind == KIND_JSON) {
        struct cell cell = block_cell(block, row);
        return (struct spelled){{cell.data, cell.size},
                                .shape = type.kind == KIND_JSON ? SHAPE_NESTED : SHAPE_TEXT};
    }
    struct span rest = text_trim(model.text);
    model.text = text_trim(text_cut(&rest, ','));
    scratch->size = 0;
    for (uint32_t i = 0; i < type.dimension; i++) {
        struct cell cell = block_cell(block, (size_t)row * type.dimension + i);
        buffer_add_text(scratch, i > 0 ? ", " : "");
        if (type.kind == KIND_BOOL)
            buffer_add_text(scratch, bool_word(*(const char *)cell.data, model.text));
        else if (type.kind == KIND_F64)
            spell_real(scratch, *(const double *)cell.data, model);
        else
            value_print_scalar(scratch, type.kind, cell.data);
    }
    struct span text = scratch->failed ? span_of("") : buffer_span(scratch);
    return (struct spelled){text, .shape = type.kind == KIND_BOOL ? SHAPE_BOOL : shape_of(text)};
}
