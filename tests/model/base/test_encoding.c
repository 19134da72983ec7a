/* Bytes that are not plain UTF-8: decoded for edits, and made harmless for messages. */
#include "model/base/encoding.h"
#include "tests/model/unit.h"

#include <errno.h>

static struct error err;

static void assert_decodes(struct span text, enum encoding encoding, struct span expected)
{
    struct buffer storage = {0};
    struct span utf8;
    assert_int_equal(encoding_detect(text), encoding);
    assert_true(encoding_decode(text, encoding, &storage, &utf8, &err));
    assert_true(span_equal(utf8, expected));
    buffer_free(&storage);
}

TEST(encodings_are_recognised)
{
    assert_decodes(BYTES(""), ENCODING_UTF8, BYTES(""));
    assert_decodes(BYTES("é\xff"), ENCODING_UTF8, BYTES("é\xff"));
    assert_decodes(BYTES("a\0text\n"), ENCODING_UTF8, BYTES("a\0text\n"));
    assert_decodes(BYTES("\xef\xbb\xbfx"), ENCODING_UTF8_BOM, BYTES("x"));
    assert_decodes(BYTES("\xff\xfe\xe9\0"), ENCODING_UTF16_LE, BYTES("é"));
    assert_decodes(BYTES("\xfe\xff\0\xe9"), ENCODING_UTF16_BE, BYTES("é"));
    assert_decodes(BYTES("\0x\0y"), ENCODING_UTF16_BE, BYTES("xy"));
    assert_decodes(BYTES("\x71\x67\xac\x4e\n\0"), ENCODING_UTF16_LE, BYTES("東京\n"));
    assert_decodes(BYTES("\xe9\x80\x20"), ENCODING_WINDOWS_1252, BYTES("é€ "));
}

TEST(a_nul_beside_the_last_newline_does_not_make_lines_utf16)
{
    assert_decodes(BYTES("ab\nc\n\0"), ENCODING_UTF8, BYTES("ab\nc\n\0"));
    assert_decodes(BYTES("ab\nc\0\n"), ENCODING_UTF8, BYTES("ab\nc\0\n"));
    assert_decodes(BYTES("\nNwm\n\0"), ENCODING_UTF16_LE, BYTES("上海\n"));
    assert_decodes(BYTES("Zf\nN\n\0-N\n\0"), ENCODING_UTF16_LE, BYTES("晚上\n中\n"));
}

TEST(text_may_triple_in_size)
{
    struct buffer text = {0};
    struct buffer expected = {0};
    for (int i = 0; i < 1000; i++) {
        buffer_add_text(&text, "\x80");
        buffer_add_text(&expected, "€");
    }
    assert_decodes(buffer_span(&text), ENCODING_WINDOWS_1252, buffer_span(&expected));
    buffer_free(&text);
    buffer_free(&expected);
}

TEST(broken_text_is_refused_with_its_line)
{
    struct buffer storage = {0};
    struct span utf8;
    assert_false(encoding_decode(BYTES("a\n\x81"), ENCODING_WINDOWS_1252, &storage, &utf8, &err));
    assert_int_equal(err.line, 2);
    assert_false(err.incomplete);
    assert_false(encoding_decode(BYTES("a\0b"), ENCODING_UTF16_LE, &storage, &utf8, &err));
    assert_true(err.incomplete);
    buffer_free(&storage);
}

TEST(utf8_is_checked_strictly)
{
    static const char *const invalid[] = {
        "\xc0\x80",         "\xe0\x9f\xbf", "\xed\xa0\x80", "\xf4\x90\x80\x80",
        "\xf0\x8f\xbf\xbf", "\xe6\x9d",     "\x80"};
    for (size_t i = 0; i < COUNT_OF(invalid); i++)
        assert_false(utf8_valid(span_of(invalid[i])));
    assert_true(utf8_valid(BYTES("more than sixteen bytes \xf4\x8f\xbf\xbf\xed\x9f\xbf")));
}

TEST(messages_quote_safely_and_stay_in_bounds)
{
    assert_string_equal(QUOTE("\x1b[é\n\xc2\x9b", 7), "\"\\x1b[é\\n\\xc2\\x9b\"");
    char text[2000] = "";
    memset(text, '\1', sizeof text - 1);
    assert_non_null(strstr(QUOTE(text, sizeof text), "...\""));
    errno = ENOENT;
    error_errno(&err, "open");
    error_prefix(&err, "file:%d: ", 3);
    assert_int_equal(err.code, ENOENT);
    assert_string_equal(err.message, "file:3: open: No such file or directory");
    error_prefix(&err, "%s", text);
    assert_int_equal(strlen(err.message), sizeof err.message - 1);
}

TEST(a_failed_buffer_stays_failed)
{
    struct buffer buffer = {0};
    buffer_add_text(&buffer, "kept");
    assert_null(buffer_room(&buffer, SIZE_MAX));
    buffer_add_text(&buffer, "lost");
    assert_int_equal(buffer.size, 4);
    assert_null(buffer_text(&buffer));
    assert_false(buffer_ok(&buffer, &err));
    buffer_free(&buffer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_are_recognised),
        cmocka_unit_test(a_nul_beside_the_last_newline_does_not_make_lines_utf16),
        cmocka_unit_test(text_may_triple_in_size),
        cmocka_unit_test(broken_text_is_refused_with_its_line),
        cmocka_unit_test(utf8_is_checked_strictly),
        cmocka_unit_test(messages_quote_safely_and_stay_in_bounds),
        cmocka_unit_test(a_failed_buffer_stays_failed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
