#include "tests/model/edit/workbench.h"

#define YEARS "1815\n1985\n2001\n1970\n"

TEST(a_column_has_a_line_for_each_present_slot)
{
    put("nodes/attrs/year", "1\n2\n\\N\n4\n");
    assert_shows("nodes/by-id/5/attrs/year", "4\n");
    assert_shows("nodes/by-id/2/attrs/year", "");
}

TEST(text_as_people_save_it_is_the_same_column)
{
    const struct span texts[] = {
        BYTES("1815\r\n1985\r\n2001\r\n1970\r\n"),
        BYTES("1815\r1985\r2001\r1970\r"),
        BYTES("\xEF\xBB\xBF" YEARS),
        BYTES("1815\n1985\n2001\n1970"),
        BYTES(YEARS "\n \n\r\n"),
        BYTES(" 1815 \n1985.0\n+2001\n1970\t\n"),
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        put_changes_nothing("nodes/attrs/year", texts[i]);
    assert_true(try_put("nodes/attrs/name", BYTES("\xFF\xFE\xE9\0\n\0b\0\n\0c\0\n\0d\0\n\0")));
    assert_shows("nodes/attrs/name", "é\nb\nc\nd\n");
    put_changes_nothing("nodes/attrs/name", BYTES("\xE9\nb\nc\nd\n"));
}

TEST(a_wrong_number_of_lines_is_refused)
{
    refused("nodes/attrs/year", "1\n2\n", 0, "2 lines for 4 nodes");
    assert_true(err.incomplete);
    refused("nodes/attrs/name", "", 0, "rm");
    assert_true(err.incomplete);
    refused("nodes/attrs/year", YEARS "\n7\n", 6, "more lines than the 4 nodes");
    assert_false(err.incomplete);
    refused("nodes/attrs/year", "1\n2\n19x4\n4\n", 3, "\"19x4\" is not an i32");
}

TEST(empty_strings_in_the_last_rows_are_values)
{
    put("nodes/attrs/name", "a\n\n\n\n\n\n");
    assert_shows("nodes/attrs/name", "a\n\n\n\n");
    refused("nodes/attrs/name", "a\n\n\n", 0, "3 lines");
}

TEST(quotes_that_a_spreadsheet_added_are_not_taken_for_text)
{
    put("nodes/attrs/name", "say \"hi\"\na, b\nc\nd\n");
    put_changes_nothing("nodes/attrs/name", BYTES("\"say \"\"hi\"\"\"\na, b\nc\nd\n"));
    refused("nodes/attrs/name", "x\n\"a, b\"\nc\nd\n", 2, "spreadsheet");
    put("nodes/attrs/name", "a\nb\n\"c\"\nd\n");
    assert_shows("nodes/by-id/2/attrs/name", "\"c\"\n");
}

TEST(only_the_changed_block_is_new)
{
    struct buffer text = {0};
    for (unsigned i = 0; i < 3 * BLOCK_ROWS; i++)
        buffer_printf(&text, "%u\n", i);
    put("nodes/ids", buffer_text(&text));
    put("nodes/attrs/n", text.data);
    assert_shows("nodes/attrs/n", text.data);
    struct column *before = retain(graph_attribute(graph, SCOPE_NODES, "n"));
    strstr(text.data, "\n5000\n")[1] = '7';
    put("nodes/attrs/n", text.data);
    put("nodes/by-id/5001/attrs/n", "1\n");
    assert_shows("nodes/by-id/5000/attrs/n", "7000\n");
    for (size_t i = 0; i < 3; i++)
        assert_int_equal(column_block_same(before, graph_attribute(graph, SCOPE_NODES, "n"), i),
                         i != 1);
    strstr(text.data, "\n9000\n")[2] = 'x';
    refused("nodes/attrs/n", text.data, 9001, "9x00");
    release(before);
    buffer_free(&text);
}

TEST(a_new_attribute_gets_the_first_type_that_loses_nothing)
{
    static const char *const cases[][3] = {
        {"true\nFALSE\n", "bool", "string"},
        {"0\n1\n", "i32", "i32"},
        {"3.0\n-2147483648\n", "i32", "i32"},
        {"1\n-2147483649\n", "i64", "i64"},
        {"1\n18446744073709551615\n", "u64", "u64"},
        {"1\n0.1\n", "f64", "f32"},
        {"-0\n1\n", "f64", "f32"},
        {"nan\n-inf\n", "f64", "f32"},
        {"0.30000000000000004\n1\n", "f64", "string"},
        {"0.10000000000000001\n1\n", "f64", "string"},
        {"0.100000001\n1\n", "f64", "f32"},
        {"0.5\n100000000000000000000\n", "f64", "f32"},
        {"0.5\n9007199254740993\n", "string", "string"},
        {"0.1234567890123456789012\n1\n", "string", "string"},
        {"100000000000000000000\n1\n", "string", "string"},
        {"1e999\n1\n", "string", "string"},
        {"1e-999\n1\n", "string", "string"},
        {"007\n1\n", "string", "string"},
        {"+15551234\n1\n", "string", "string"},
        {"true\n1\n", "string", "string"},
        {"1 2\n3  4.5\n", "f64[2]", "f32[2]"},
        {"1 2\n3\n", "string", "string"},
        {"1\n\n", "i32", "f32"},
        {"1\n\\N\n", "i32", "f32"},
        {"NA\n-1\n", "i32", "f32"},
        {"16777217\n\n", "i32", "string"},
        {"1 2\nn/a\n", "i32[2]", "f32[2]"},
        {"NA\nnull\n", "string", "string"},
        {"1,234,567.5\n2\n", "f64", "f32"},
        {"\n\n", "string", "string"},
        {"1,2,3\n4\n", "string", "string"},
        {"1,5\nmany\n", "string", "string"},
    };
    put("nodes/ids", "0\n1\n");
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        rules = i % 2 ? &narrow_rules : &roomy_rules;
        put("nodes/attrs/x", cases[i / 2][0]);
        struct type_name type = type_name(graph_attribute(graph, SCOPE_NODES, "x")->type);
        if (strcmp(type.text, cases[i / 2][1 + i % 2]) != 0)
            fail_msg("%s for:\n%s", type.text, cases[i / 2][0]);
        become(edit_drop_attribute(graph, SCOPE_NODES, "x", &err));
    }
    refused("nodes/attrs/x", "2\n1,5\n", 2, "comma");
    refused("nodes/attrs/x", "1,5\n2.5\n", 1, "comma");
    refused("nodes/attrs/x", "2\n-1.234,5\n", 2, "comma");
    refused("nodes/attrs/banned", "1\n2\n", 0, "roomier");
}

TEST(a_gap_never_becomes_a_number)
{
    rules = &narrow_rules;
    put("nodes/attrs/x", "\n1\n\\N\nNA\n");
    assert_shows("nodes/attrs/x", "nan\n1\nnan\nnan\n");
    put("nodes/attrs/x", "NA\nn/a\n2,500.25\n\n");
    assert_shows("nodes/attrs/x", "nan\nnan\n2500.25\nnan\n");
    put("nodes/attrs/n", "1\n2\n3\n4\n");
    refused("nodes/attrs/n", "1\nNA\n3\n4\n", 2, "cannot store a missing i32");
    like = graph_attribute(graph, SCOPE_NODES, "n");
    refused("nodes/attrs/copy", "1\n\n3\n4\n", 2, "cannot store a missing i32");
    like = graph_attribute(graph, SCOPE_NODES, "x");
    put("nodes/attrs/copy", "1\n\n\\N\n4\n");
    assert_shows("nodes/attrs/copy", "1\nnan\nnan\n4\n");
}

TEST(a_copy_takes_type_labels_and_lineage)
{
    like = graph_attribute(graph, SCOPE_NODES, "team");
    put("nodes/attrs/club", "blue\nblue\ngreen\n\\N\n");
    assert_shows("nodes/categories/club", "0\tred\n1\tblue\n2\tgreen\n");
    assert_int_equal(graph_attribute(graph, SCOPE_NODES, "club")->lineage, like->lineage);
    like = graph_attribute(graph, SCOPE_NODES, "year");
    refused("nodes/attrs/age", "1\n2\nold\n4\n", 3, "i32");
}

TEST(a_new_label_avoids_codes_that_have_none)
{
    put("nodes/by-id/5/attrs/team", "\\#2\n");
    put("nodes/by-id/0/attrs/team", "green\n");
    put("nodes/by-id/1/attrs/team", "\\#4\n");
    put("nodes/attrs/team", "pink\n\\#4\nred\n\\#2\n");
    assert_shows("nodes/categories/team", "0\tred\n1\tblue\n3\tgreen\n5\tpink\n");
    assert_shows("nodes/attrs/team", "pink\n\\#4\nred\n\\#2\n");
}

TEST(files_of_one_value)
{
    put("graph/attrs/note", "two\nlines\\n\n");
    put("graph/attrs/size", "1 2.5\n");
    assert_shows("graph/schema", "note\tstring\nsize\tf64[2]\n");
    put_changes_nothing("graph/attrs/note", BYTES("two\r\nlines\\n\r\n"));
    put_changes_nothing("graph/attrs/note", BYTES("two\nlines\\n"));
    refused("graph/attrs/note", "", 0, "empty");
    assert_true(err.incomplete);
    refused("graph/attrs/new", "", 0, "empty");
    put("graph/attrs/note", "\\N\n");
    put_changes_nothing("graph/attrs/note", BYTES(""));
    refused("nodes/by-id/0/attrs/year", "soon\n", 1, "soon");
    assert_false(try_put("nodes/by-id/3/attrs/year", BYTES("1\n")));
    assert_int_equal(err.code, ENOENT);
}

TEST(direction)
{
    put_changes_nothing("graph/directed", BYTES("TRUE\r\n"));
    put("graph/directed", "0");
    assert_false(graph->directed);
    refused("graph/directed", "maybe\n", 1, "true or false");
    refused("graph/directed", "", 0, "empty");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_SAMPLE(a_column_has_a_line_for_each_present_slot),
        ON_SAMPLE(text_as_people_save_it_is_the_same_column),
        ON_SAMPLE(a_wrong_number_of_lines_is_refused),
        ON_SAMPLE(empty_strings_in_the_last_rows_are_values),
        ON_SAMPLE(quotes_that_a_spreadsheet_added_are_not_taken_for_text),
        ON_EMPTY(only_the_changed_block_is_new),
        ON_EMPTY(a_new_attribute_gets_the_first_type_that_loses_nothing),
        ON_SAMPLE(a_gap_never_becomes_a_number),
        ON_SAMPLE(a_copy_takes_type_labels_and_lineage),
        ON_SAMPLE(a_new_label_avoids_codes_that_have_none),
        ON_SAMPLE(files_of_one_value),
        ON_SAMPLE(direction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
