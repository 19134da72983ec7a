/* The text forms themselves: what is forgiven, what is refused, and why. */
#include "model/values/value_parse.h"
#include "tests/model/unit.h"

#include <errno.h>

static struct error err;

struct setting {
    enum value_style style;
    const struct rules *rules;
    bool has_labels;
};

static struct dictionary *sample_labels(void)
{
    static const char *const labels[] = {"none", "a", "b;c", "\\#12", "\\N", "a"};
    struct dictionary *dictionary = dictionary_new(&err);
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        assert_true(dictionary_add(dictionary, (int32_t)i - 1, span_of(labels[i]), &err));
    return dictionary;
}

/* A | parts the values that one parser reads, and those that are shown. */
static bool parse_and_show(struct setting setting, const char *type, const char *values,
                           struct buffer *shown)
{
    struct dictionary *labels = setting.has_labels ? sample_labels() : NULL;
    struct value_parser parser = {.rules = setting.rules, .dictionary = labels};
    assert_true(type_parse(span_of(type), &parser.type, &err));
    struct block_builder builder = {.type = parser.type};
    bool ok = true;
    for (const char *text = values; ok && text;) {
        const char *end = strchrnul(text, '|');
        struct span value = {text, (size_t)(end - text)};
        ok = value_parse(&parser, value, setting.style, &builder, &err);
        text = *end ? end + 1 : NULL;
    }
    struct block *block = ok ? block_builder_finish(&builder, &err) : NULL;
    for (uint32_t row = 0; block && row < block->rows; row++) {
        buffer_add(shown, "|", row > 0);
        value_print(shown, block, row, parser.extended ? parser.extended : labels, STYLE_LINE);
    }
    release(block);
    release(labels);
    block_builder_free(&builder);
    value_parser_free(&parser);
    return ok;
}

static void accepts(struct setting setting, const char *type, const char *text, const char *result)
{
    struct buffer shown = {0};
    if (!parse_and_show(setting, type, text, &shown))
        fail_msg("%s", err.message);
    assert_string_equal(buffer_text(&shown), result);
    buffer_free(&shown);
}

static void refuses(struct setting setting, const char *type, const char *text, const char *cause)
{
    struct buffer shown = {0};
    if (parse_and_show(setting, type, text, &shown))
        fail_msg("%s took %s as %s", type, text, buffer_text(&shown));
    assert_int_equal(err.code, EINVAL);
    assert_mentions(&err, cause);
}

static const struct setting line = {STYLE_LINE, NULL, false};
static const struct setting labelled = {STYLE_LINE, NULL, true};
static const struct setting file = {STYLE_FILE, NULL, false};

TEST(floats_are_laid_out_as_in_javascript)
{
    accepts(line, "f32", "1e10|0.1|1e-38|3.4028235e38|16777217|-0.0|1e-45",
            "10000000000|0.1|1e-38|3.4028235e+38|16777216|-0|1e-45");
    accepts(line, "f32", "1e-6|9.999999e-7|123456789|8388607.5",
            "0.000001|9.999999e-7|123456790|8388607.5");
    accepts(line, "f64", "1e20|1e21|1e-6|1.5e-7|1e308|5e-324|+12.50|.5|5.",
            "100000000000000000000|1e+21|0.000001|1.5e-7|1e+308|5e-324|12.5|0.5|5");
    accepts(line, "f64", "NaN|-nan|Infinity|-INF| 2 |", "nan|nan|inf|-inf|2|\\N");
    refuses(line, "f32", "3.5e38", "out of range");
    refuses(line, "f64", "1e999", "out of range");
    refuses(line, "f64", "1,5", "decimal comma");
    refuses(line, "f64", "nan(text)", "is not an f64");
    refuses(line, "f64", "+-1", "is not an f64");
    refuses(line, "f64", "0x10", "is not an f64");
}

TEST(integers_are_exact_in_any_spelling)
{
    accepts(line, "i32", "3.0|1e3|1200e-2|+7|-0|0e999999999999999999999|-2147483648",
            "3|1000|12|7|0|0|-2147483648");
    accepts(line, "i64", "9007199254740993.000|-9.223372036854775808e18",
            "9007199254740993|-9223372036854775808");
    accepts(line, "u64", "18446744073709551615.0|1e19",
            "18446744073709551615|10000000000000000000");
    accepts(line, "bool", "True|FALSE|1|0|1.0", "true|false|true|false|true");
    refuses(line, "i32", "19x4", "\"19x4\" is not an i32");
    refuses(line, "i32", "2147483648", "out of range");
    refuses(line, "u32", "-1", "out of range");
    refuses(line, "u64", "18446744073709551616", "out of range");
    refuses(line, "u64", "1e99999999999999999999", "out of range");
    refuses(line, "i64", "1.00000000000000000000001", "fraction");
    refuses(line, "i64", "1e", "is not an i64");
    refuses(line, "i64", "-+1", "is not an i64");
    refuses(line, "bool", "2", "true or false");
}

TEST(vectors_have_their_length)
{
    accepts(line, "f32[2]", " 1 \t 2 |\\N|\\N \\N|1 \\N", "1 2|\\N|\\N|1 \\N");
    accepts(line, "string[2]", "e\\;f;\\N|;|\\\\;x", "e\\;f;\\N|;|\\\\;x");
    refuses(line, "f32[3]", "1 2", "has 2 elements, but f32[3] takes 3");
    refuses(line, "f32[2]", "1 2 3", "has 3 elements");
    refuses(line, "f32[2]", "1,2", "comma");
    refuses(line, "string[2]", "a", "semicolons");
}

TEST(strings_are_escaped)
{
    accepts(line, "string", "\\\\N|\\N||C:\\data\\|\\x4a\\xZ|\\\"a\\\"|a;b",
            "\\\\N|\\N||C:\\\\data\\\\|J\\\\xZ|\"a\\\\\"|a;b");
    accepts(line, "string", "\xef\xbb\xbf\x01\xff é", "\\xef\\xbb\\xbf\\x01\\xff é");
}

TEST(a_file_holds_one_value)
{
    accepts(file, "string", "a\\n\n\n|\n||\\N\n|a\r\n", "a\\\\n\\n||\\N|\\N|a\\r");
    accepts(file, "i32", "\r\n5\r\n\r\n|", "5|\\N");
    accepts(file, "json", "{\n \"a b\": [1.0, 2]\n}\n", "{\"a b\":[1.0,2]}");
    refuses(file, "category", "a\nb\n", "several lines");
}

TEST(labels_and_codes_stay_apart)
{
    accepts(labelled, "category", "\\#0|\\#12|\\\\#12|\\\\N|none||7|\\#4",
            "a|\\#12|\\\\#12|\\\\N|\\N|\\N|7|\\#4");
    accepts(labelled, "category", "\\#5|new", "\\#5|new");
    accepts(labelled, "category[2]", "\\N;a", "\\N;a");
    accepts(labelled, "multicategory", "a;b\\;c;||\\N", "a;b\\;c||\\N");
    accepts(labelled, "weighted-multicategory", "b\\;c:0.25;x:y: 2;a", "b\\;c:0.25;x:y:2;a:1");
    accepts(line, "category", "3|-1|2.0", "3|\\N|2");
    accepts(line, "category", "0|red|007", "\\#0|red|007");
    refuses(line, "category", "red|0", "has just gone to the new label \"red\"");
    refuses(line, "category", "2147483647|red", "no code is left");
    refuses(labelled, "weighted-multicategory", "a:b", "the weight in \"a:b\"");
    refuses(labelled, "multicategory", "a;\\N", "cannot be missing");
}

TEST(json_is_checked)
{
    accepts(line, "json", " 12 |\\\"a b\"|[ true , null ]", "12|\"a b\"|[true,null]");
    static const char *const broken[] = {"{", "1 2", "[1]]", "{'a':1}", "\"a\tb\"", "[1,]", "word"};
    for (size_t i = 0; i < COUNT_OF(broken); i++)
        refuses(line, "json", broken[i], "is not JSON");
}

static bool never_missing(struct type type)
{
    (void)type;
    return false;
}

static bool only_short_text(struct type type, struct span text, struct error *refusal)
{
    (void)type;
    return text.size <= 2 || error_set(refusal, EINVAL, "too long");
}

static bool no_subnormals(struct type type, struct error *refusal)
{
    (void)type;
    return error_set(refusal, EINVAL, "too small");
}

TEST(the_rules_of_the_format_apply)
{
    const struct rules rules = {.allow_missing = never_missing,
                                .allow_text = only_short_text,
                                .allow_subnormal = no_subnormals};
    const struct setting strict = {STYLE_LINE, &rules, true};
    accepts(strict, "category", "\\N|b;c|xy", "\\N|b;c|xy");
    accepts((struct setting){STYLE_FILE, &rules, false}, "string", "", "");
    refuses(strict, "i32", "", "the value is empty");
    refuses(strict, "string", "\\N", "cannot store a missing string");
    refuses(strict, "string", "abc", "too long");
    refuses(strict, "category", "abc", "too long");
    refuses(strict, "f32[2]", "0 1e-40", "too small");
}

TEST(type_names_parse_back)
{
    struct type parsed;
    for (enum kind kind = KIND_BOOL; kind <= KIND_WEIGHTED_MULTICATEGORY; kind++) {
        struct type type = {kind, kind <= KIND_STRING && kind % 2 ? DIMENSION_MAX : 1};
        assert_true(type_parse(span_of(type_name(type).text), &parsed, &err));
        assert_true(type_equal(type, parsed));
    }
    static const char *const wrong[] = {"",           "int",     "f32[",   "f32[0]",
                                        "f32[65537]", "f32[2]x", "json[2]"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(type_parse(span_of(wrong[i]), &parsed, &err));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floats_are_laid_out_as_in_javascript),
        cmocka_unit_test(integers_are_exact_in_any_spelling),
        cmocka_unit_test(vectors_have_their_length),
        cmocka_unit_test(strings_are_escaped),
        cmocka_unit_test(a_file_holds_one_value),
        cmocka_unit_test(labels_and_codes_stay_apart),
        cmocka_unit_test(json_is_checked),
        cmocka_unit_test(the_rules_of_the_format_apply),
        cmocka_unit_test(type_names_parse_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
