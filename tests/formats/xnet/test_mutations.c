/* Damaged text is refused with its line, or else is read whole and saved as it was. */
#include "formats/xnet/common/layout.h"
#include "tests/formats/xnet/texts.h"

#include <errno.h>

#define MUTANTS_PER_SAMPLE 3000

static void mutate(struct buffer *text)
{
    static const char *const pieces[] = {
        "\n", "\r", " ", "#", "##\n", "\"", "\\",   ":",          ";",        "%",        "-",
        "0",  "9",  "e", ".", "None", "é",  "\xe9", "4294967296", "\n#edges", "<<<<<<< a"};
    size_t at = random_below(text->size + 1);
    size_t rest = text->size - at;
    size_t cut = random_below(20) == 0 ? rest : random_below(3);
    cut = cut < rest ? cut : rest;
    struct buffer out = {0};
    buffer_add(&out, text->data, at);
    if (random_below(8) == 0)
        buffer_add_char(&out, (char)random_bits());
    else if (random_below(3) > 0)
        buffer_add_text(&out, pieces[random_below(COUNT_OF(pieces))]);
    buffer_add(&out, text->data + at + cut, rest - cut);
    sure((void *)buffer_text(&out));
    buffer_free(text);
    *text = out;
}

static void assert_saved_unchanged(const struct container *opened, struct span text)
{
    if (xnet_of(opened)->encoding == ENCODING_UTF8)
        assert_text(opened, text);
    struct buffer decoded = text_of(opened);
    struct container *saved = sure(save_text(opened->format, opened, opened->graph));
    assert_text(saved, buffer_span(&decoded));
    assert_reads_back(saved);
    buffer_free(&decoded);
    release(saved);
}

static bool try_text(struct span text)
{
    struct container *opened = open_text(text);
    if (!opened) {
        assert_int_equal(last_error.code, EIO);
        assert_memory_equal(last_error.message, "g.xnet:", strlen("g.xnet:"));
        assert_in_range(last_error.message[strlen("g.xnet:")], '1', '9');
        return false;
    }
    assert_saved_unchanged(opened, text);
    release(opened);
    return true;
}

TEST(mutants_are_refused_or_kept)
{
    for (const char *const *sample = sample_texts; *sample; sample++) {
        assert_true(try_text(span_of(*sample)));
        size_t accepted = 0;
        for (size_t i = 0; i < MUTANTS_PER_SAMPLE; i++) {
            struct buffer text = {0};
            buffer_add_text(&text, *sample);
            for (size_t count = 1 + random_below(2); count > 0; count--)
                mutate(&text);
            accepted += try_text(buffer_span(&text));
            buffer_free(&text);
        }
        assert_in_range(accepted, MUTANTS_PER_SAMPLE / 50, MUTANTS_PER_SAMPLE / 2);
    }
}

/* The file is read in pieces of 256 KiB. */
TEST(lines_may_cross_the_edge_of_a_piece_anywhere)
{
    const size_t piece = (size_t)256 << 10;
    for (size_t i = 0; i < 80; i++) {
        size_t size = (i % 2 ? piece : 3 * piece) - 50 + i / 2;
        struct buffer text = {0};
        buffer_add_text(&text, "#vertices 2\n");
        memset(sure(buffer_room(&text, size)), 'x', size);
        text.size += size;
        buffer_add_text(&text, "\ny\n#edges weighted\n0 1 2\n\n1 0 3\n");
        assert_true(try_text(buffer_span(&text)));
        buffer_add_text(&text, "1 2 4");
        assert_null(open_text(buffer_span(&text)));
        assert_mentions(&last_error, "g.xnet:8: vertex 2");
        buffer_free(&text);
    }
}

TEST(a_huge_count_is_refused_by_its_missing_rows)
{
    assert_null(open_text(BYTES("#vertices 4000000000\n#v \"a\" v3\n1 2 3\n")));
    assert_mentions(&last_error, "g.xnet:2: ");
    assert_null(open_text(BYTES("#XNET 1.0.0\n#g \"a\" c\n#gdict \"a\" 4000000000\n0 a\n")));
    assert_mentions(&last_error, "g.xnet:3: ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mutants_are_refused_or_kept),
        cmocka_unit_test(lines_may_cross_the_edge_of_a_piece_anywhere),
        cmocka_unit_test(a_huge_count_is_refused_by_its_missing_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
