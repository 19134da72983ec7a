#include "tests/model/edit/workbench.h"

TEST(a_bad_line_is_refused_as_soon_as_it_is_whole)
{
    static const struct {
        const char *path;
        const char *text;
        uint64_t line;
    } cases[] = {
        {"nodes/attrs/year",
         "\xEF\xBB\xBF"
         "1\n2\n19x4\n",
         3},
        {"nodes/attrs/year", "1\n9999999999\n", 2},
        {"nodes/attrs/name", "a\nb\nc\nd\n\ne\n", 6},
        {"nodes/attrs/new", "a\nb\nc\nd\ne\n", 5},
        {"edges/attrs/weight", "1.5\n1.2.3\n", 2},
        {"nodes/by-id/0/attrs/year", "soon\n", 1},
        {"edges/by-id/0/source", "3\n", 1},
        {"graph/directed", "maybe\n", 1},
        {"nodes/ids", "0\n1\n0\n", 3},
        {"edges/list", "0 1\n0 3\n", 2},
        {"nodes/schema", "name\tstring\nyear\ti33\n", 2},
        {"nodes/categories/team", "red\n", 1},
        {"nodes/table.tsv", "id\tid\n", 1},
        {"nodes/table.tsv", "id\tyear\n0\t1\n\tx\n", 3},
        {"edges/table.tsv", "id\tsource\ttarget\n\t0\t3\n", 2},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct span text = span_of(cases[i].text);
        if (checker_stops_at(cases[i].path, text) != text.size || err.line != cases[i].line)
            fail_msg("%s: %s", cases[i].path, cases[i].text);
        assert_false(try_put(cases[i].path, text));
    }
}

TEST(a_table_without_a_header_is_refused_once_no_title_could_be_so_long)
{
    struct buffer text = {0};
    buffer_add_text(&text, "\nname\tyear\n");
    for (int i = 0; i < 100; i++)
        buffer_add_text(&text, "Ada\t1815\n");
    assert_in_range(checker_stops_at("nodes/table.tsv", buffer_span(&text)), 1, text.size / 2);
    assert_int_equal(err.line, 2);
    buffer_free(&text);
}

TEST(an_attribute_that_cannot_be_stored_is_refused_at_once)
{
    rules = &narrow_rules;
    assert_int_equal(checker_stops_at("nodes/attrs/banned", BYTES("1\n")), 1);
    assert_int_equal(checker_stops_at("graph/attrs/banned", BYTES("1\n")), 1);
}

TEST(codes_beside_new_labels_are_left_to_the_edit)
{
    put("nodes/schema", "name\tstring\nteam\tcategory\nyear\ti32\nkind\tcategory\n");
    put("nodes/attrs/kind", "\\#0\n\\#1\n\\#2\n\\#3\n");
    struct graph *coded = retain(graph);
    put("nodes/attrs/kind", "new\n0\n2\n3\n");
    assert_shows("nodes/attrs/kind", "new\n\\#0\n\\#2\n\\#3\n");
    become(coded);
    put("nodes/attrs/kind", "new\n\\#0\n2\n3\n");
    assert_shows("nodes/attrs/kind", "new\n\\#0\n\\#2\n\\#3\n");
}

static void mutate(struct buffer *text)
{
    static const char bytes[] = "\t\n\n\r\",; \\N0159.-#Aex\xE9\0";
    size_t at = random_below(text->size + 1);
    size_t cut = random_below(3);
    if (cut > text->size - at)
        cut = text->size - at;
    struct buffer next = {0};
    buffer_add(&next, text->data, at);
    for (size_t count = random_below(3); count > 0; count--)
        buffer_add_char(&next, bytes[random_below(sizeof bytes - 1)]);
    buffer_add(&next, text->data + at + cut, text->size - at - cut);
    buffer_free(text);
    *text = next;
}

/* try_put compares the two verdicts. */
TEST(damaged_text_is_refused_early_only_if_it_is_refused_in_the_end)
{
    static const char *const paths[] = {"nodes/attrs/year",
                                        "nodes/attrs/team",
                                        "edges/attrs/weight",
                                        "nodes/table.tsv",
                                        "edges/table.tsv",
                                        "nodes/schema",
                                        "nodes/ids",
                                        "edges/list",
                                        "nodes/categories/team",
                                        "nodes/by-id/1/attrs/year",
                                        "nodes/by-id/1/attrs/team"};
    struct graph *start = retain(graph);
    unsigned taken = 0;
    for (unsigned round = 0; round < 6000; round++) {
        rules = round % 2 ? &narrow_rules : &roomy_rules;
        const char *path = paths[random_below(COUNT_OF(paths))];
        struct span shown = show(path);
        struct buffer text = {0};
        buffer_add(&text, shown.data, shown.size);
        for (size_t count = 1 + random_below(2); count > 0; count--)
            mutate(&text);
        if (try_put(path, buffer_span(&text))) {
            taken++;
            put_changes_nothing("nodes/table.tsv", show("nodes/table.tsv"));
            put_changes_nothing("edges/table.tsv", show("edges/table.tsv"));
        } else {
            assert_int_equal(err.code, EINVAL);
        }
        buffer_free(&text);
        become(retain(start));
    }
    assert_in_range(taken, 1000, 5000);
    release(start);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_SAMPLE(a_bad_line_is_refused_as_soon_as_it_is_whole),
        ON_SAMPLE(a_table_without_a_header_is_refused_once_no_title_could_be_so_long),
        ON_SAMPLE(an_attribute_that_cannot_be_stored_is_refused_at_once),
        ON_SAMPLE(codes_beside_new_labels_are_left_to_the_edit),
        ON_SAMPLE(damaged_text_is_refused_early_only_if_it_is_refused_in_the_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
