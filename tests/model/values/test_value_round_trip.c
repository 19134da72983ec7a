/* Printing a value and parsing the text gives the same value, in every type and style. */
#include "model/base/encoding.h"
#include "model/values/value_parse.h"
#include "tests/model/unit.h"

#include <math.h>

#define ROWS 200
#define CODES 24

static struct error err;

/* It has gaps, an entry for the missing code, and by chance empty and repeated labels. */
static struct dictionary *random_dictionary(void)
{
    struct dictionary *dictionary = dictionary_new(&err);
    for (int32_t code = -2; code < CODES - 2; code++) {
        struct buffer label = {0};
        add_hostile_text(&label);
        if (random_below(5) > 0)
            assert_true(dictionary_add(dictionary, code, buffer_span(&label), &err));
        buffer_free(&label);
    }
    return dictionary;
}

static int32_t random_code(void)
{
    return (int32_t)random_below(CODES) - 2;
}

/* Every NaN shows as "nan", so only the plain one can come back. */
static uint64_t random_number(enum kind kind)
{
    union {
        uint64_t bits;
        float f32;
        double f64;
    } value = {random_bits() >> (random_below(2) * random_below(64))};
    if (kind == KIND_F32 && isnan(value.f32))
        value.f32 = NAN;
    if (kind == KIND_F64 && isnan(value.f64))
        value.f64 = NAN;
    return kind == KIND_BOOL ? value.bits & 1 : value.bits;
}

static void add_members(struct buffer *cell, bool weighted)
{
    for (size_t count = random_below(4); count > 0; count--) {
        struct member member = {random_code(), 1};
        if (weighted)
            memcpy(&member.weight, &(uint64_t){random_number(KIND_F32)}, sizeof member.weight);
        buffer_add(cell, &member, sizeof member);
    }
}

static void add_random_cell(struct block_builder *builder)
{
    static const char *const json[] = {"null", "\"a \\\" \\\\\"", "[1.50,{\"k\":\"\\n\"}]", "-0",
                                       "123456789012345678901234567890"};
    enum kind kind = builder->type.kind;
    struct buffer cell = {0};
    if (kind == KIND_STRING) {
        add_hostile_text(&cell);
        buffer_add(&cell, "", random_below(20) == 0);
    } else if (kind == KIND_JSON) {
        buffer_add_text(&cell, json[random_below(COUNT_OF(json))]);
    } else if (kind == KIND_CATEGORY) {
        buffer_add(&cell, &(int32_t){random_code()}, sizeof(int32_t));
    } else if (kind_has_labels(kind)) {
        add_members(&cell, kind == KIND_WEIGHTED_MULTICATEGORY);
    } else {
        buffer_add(&cell, &(uint64_t){random_number(kind)}, kind_width(kind));
    }
    block_builder_add(builder, (struct cell){cell.data, cell.size, random_below(5) == 0});
    buffer_free(&cell);
}

static struct block *random_block(struct type type)
{
    struct block_builder builder = {.type = type};
    while (builder.cells < (size_t)ROWS * type.dimension)
        add_random_cell(&builder);
    return block_builder_finish(&builder, &err);
}

static void assert_safe_line(struct span text, enum value_style style)
{
    assert_true(utf8_valid(text));
    assert_int_equal(encoding_detect(text), ENCODING_UTF8);
    for (size_t at = 0; at < text.size; at++)
        assert_true((unsigned char)text.data[at] >= ' ');
    assert_false(style == STYLE_CELL && span_starts_with(text, "\""));
}

static void assert_row_returns(const struct block *block, uint32_t row,
                               const struct dictionary *dictionary, enum value_style style)
{
    struct buffer text = {0};
    value_print(&text, block, row, dictionary, style);
    if (style != STYLE_FILE)
        assert_safe_line(buffer_span(&text), style);
    struct value_parser parser = {.type = block->type, .dictionary = dictionary};
    struct block_builder builder = {.type = block->type};
    if (!value_parse(&parser, buffer_span(&text), style, &builder, &err))
        fail_msg("%s", err.message);
    struct block *parsed = block_builder_finish(&builder, &err);
    /* The one exception: raw, the string \N cannot be told from the way to say "missing". */
    bool is_exception = style == STYLE_FILE && span_equal(buffer_span(&text), BYTES("\\N\n"));
    if (!is_exception && !block_rows_equal(block, row, parsed, 0))
        fail_msg("%s %s changed", type_name(block->type).text, QUOTE(text.data, text.size));
    assert_null(parser.extended);
    release(parsed);
    value_parser_free(&parser);
    buffer_free(&text);
}

static void assert_lines_match(const struct block *block, const struct dictionary *dictionary)
{
    char present[ROWS];
    struct buffer one_by_one = {0};
    struct buffer at_once = {0};
    for (uint32_t row = 0; row < ROWS; row++) {
        present[row] = (char)random_below(3);
        if (present[row]) {
            value_print(&one_by_one, block, row, dictionary, STYLE_LINE);
            buffer_add_char(&one_by_one, '\n');
        }
    }
    value_print_lines(&at_once, block, present, dictionary);
    assert_string_equal(buffer_text(&at_once), buffer_text(&one_by_one));
    buffer_free(&one_by_one);
    buffer_free(&at_once);
}

static void for_each_type(void (*check)(struct type, const struct dictionary *))
{
    for (int round = 0; round < 12; round++) {
        struct dictionary *dictionary = round % 4 > 0 ? random_dictionary() : NULL;
        for (enum kind kind = KIND_BOOL; kind <= KIND_WEIGHTED_MULTICATEGORY; kind++) {
            for (uint32_t dimension = 1; dimension <= (kind <= KIND_STRING ? 3U : 1U); dimension++)
                check((struct type){kind, dimension}, kind_has_labels(kind) ? dictionary : NULL);
        }
        release(dictionary);
    }
}

static void check_round_trip(struct type type, const struct dictionary *dictionary)
{
    struct block *block = random_block(type);
    for (uint32_t row = 0; row < ROWS; row++) {
        for (enum value_style style = STYLE_LINE; style <= STYLE_FILE; style++)
            assert_row_returns(block, row, dictionary, style);
    }
    assert_lines_match(block, dictionary);
    release(block);
}

TEST(printed_values_parse_back)
{
    for_each_type(check_round_trip);
}

static void check_hostile_input(struct type type, const struct dictionary *dictionary)
{
    for (int i = 0; i < ROWS; i++) {
        struct buffer text = {0};
        add_hostile_text(&text);
        struct value_parser parser = {.type = type, .dictionary = dictionary};
        struct block_builder builder = {.type = type};
        if (value_parse(&parser, buffer_span(&text), (enum value_style)(i % 3), &builder, &err)) {
            struct block *block = block_builder_finish(&builder, &err);
            assert_int_equal(block->rows, 1);
            assert_row_returns(block, 0, parser.extended ? parser.extended : dictionary,
                               STYLE_CELL);
            release(block);
        } else {
            assert_safe_line(span_of(err.message), STYLE_LINE);
        }
        block_builder_free(&builder);
        value_parser_free(&parser);
        buffer_free(&text);
    }
}

TEST(any_text_gives_one_stable_value_or_a_safe_message)
{
    for_each_type(check_hostile_input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(printed_values_parse_back),
        cmocka_unit_test(any_text_gives_one_stable_value_or_a_safe_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
