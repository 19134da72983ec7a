#include "tests/model/edit/workbench.h"

#define NODES "nodes/table.tsv"
#define EDGES "edges/table.tsv"

TEST(rows_go_by_id_and_columns_by_header)
{
    put(NODES, "year\tid\trank\n1\t5\t0.5\n2\t\t7\n3\t0\t\n4\t7\t8\n");
    assert_shows(NODES, "id\tname\trank\tteam\tyear\n0\tAda\t\\N\tred\t3\n5\tDi\t0.5\t\\N\t1\n"
                        "7\t\\N\t8\t\\N\t4\n8\t\\N\t7\t\\N\t2\n");
    assert_shows("edges/list", "");
}

TEST(tables_as_other_programs_save_them)
{
    static const char *const tables[] = {
        "id,name\r\n0,\"a \"\"b\"\", c\"\r\n1,\"x\r\ny\tz\"\r\n2,é\r\n5,\r\n",
        "\xEF\xBB\xBFid;name;;\n0;\"a \"\"b\"\", c\";;\n1;\"x\ny\tz\";;\n2;é;;\n5;;;\n;;;\n",
        "sep=;\nid;name\n0;a \"b\", c\n1;x\\ny\tz\n2;\xE9\n5;\n",
        "\tid\tname\n0\t0.0\t\"a \"\"b\"\", c\"\n1\t1.0\t\"x\ny\tz\"\n2\t2.0\té\n3\t5.0\t\n",
        "Unnamed: 0,id,name\n0,0,\"a \"\"b\"\", c\"\n1,1,x\\ny\\tz\n2,2,é\n3,5,\"\"",
        "\n\"Id\"\t\"name \"\n\"0\"\ta \"b\", c\n\n\"1\"\tx\\ny\\tz\n\"2\"\té\n\"5\"\n\t\n",
        "id\tname\r0\ta \"b\", c\r1\tx\\ny\\tz\r2\té\r5\t\r",
        "My nodes\n\n# id\tname\n0\ta \"b\", c\n# note\n1\tx\\ny\\tz\n# id\tname\n2\té\n5\t\n",
        "id | name\n0 | \"a \"\"b\"\", c\"\n1 | x\\ny\\tz\n2 | é\n5 |\n\x1a",
        "\"id\" \"name\"\n\"1\" 0 \"a \\\"b\\\", c\"\n\"2\" 1 x\\ny\\tz\n\"3\" 2 é\n\"4\" 5 \"\"\n",
        "id\tname\n1\t0\ta \"b\", c\n2\t1\tx\\ny\\tz\n3\t2\té\n4\t5\t\n",
    };
    put("nodes/attrs/name", "a \"b\", c\nx\\ny\\tz\né\n\n");
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        put_changes_nothing(NODES, span_of(tables[i]));
}

TEST(numbers_as_spreadsheets_write_them)
{
    put(NODES, "id;x;year\n0;1,5;1.815,0\n1;1.234,5;n/a\n");
    assert_shows(NODES,
                 "id\tname\tteam\tx\tyear\n0\tAda\tred\t1.5\t1815\n1\tBo\tblue\t1234.5\t\\N\n");
    put(NODES, "id\tx\n0\t2,500.25\n1\t+1\n");
    assert_shows("nodes/attrs/x", "2500.25\n1\n");
    put(NODES, "id;x\n0;1.234\n1;2\n");
    assert_shows("nodes/attrs/x", "1.234\n2\n");
}

TEST(what_only_looks_like_a_comment_or_a_gap_stays)
{
    put(NODES, "name\tid\n# of them\t0\nNA\t1\n# note\n \"a\"\t2\n2,500.25\t5\n");
    assert_shows("nodes/attrs/name", "# of them\nNA\n \"a\"\n2,500.25\n");
    put(NODES, "id\tattrs/%20a\n0\t x \n1\tNA\n2\t-\n5\t1\n");
    put_changes_nothing(NODES, show(NODES));
}

TEST(string_ids_that_look_like_comments_or_the_header_are_rows)
{
    put(NODES, "id\tyear\n# a\t1\n# note\nb\t2\nid\tyear\n");
    assert_shows("nodes/ids", "b\n# a\n");
    become(edit_drop_attribute(graph, SCOPE_NODES, "year", &err));
    become(edit_add_named_node(graph, span_of("id"), rules, &err));
    assert_shows(NODES, "id\nb\n# a\nid\n");
    put_changes_nothing(NODES, show(NODES));
}

TEST(a_backslash_before_a_quoted_line_break_stays)
{
    put(NODES, "id\tname\n0\t\"a\\\nb\"\n");
    assert_shows("nodes/by-id/0/attrs/name", "a\\\nb\n");
}

TEST(an_empty_cell_leaves_alone_what_had_no_value)
{
    put(NODES, "id\tname\tx\n0\t\\N\tnan\n1\tBo\t1.5\n");
    put(NODES, "id\tname\tx\n0\t\t\n1\t\t\n2\t\t\n");
    assert_shows("nodes/attrs/name", "\\N\n\n\n");
    assert_shows("nodes/attrs/x", "nan\n\\N\n\\N\n");
}

TEST(an_empty_cell_where_nothing_can_be_missing)
{
    rules = &narrow_rules;
    const char *table = "id\tsource\ttarget\tweight\n0\t0\t1\t0.5\n3\t1\t0\t\n";
    put(EDGES, table);
    assert_shows("edges/attrs/weight", "0.5\n1\n");
    put_changes_nothing(EDGES, span_of(table));
    refused(EDGES, "id\tweight\n0\t\n", 2, "missing");
}

TEST(faults_are_named_with_their_line)
{
    refused(NODES, "id\tname\tyear\n0\t\"a\nb\"\t1\n1\tc\t1,5\n", 4, "column \"year\"");
    refused(NODES, "id\tx\n0\t1\n1\t1,5\n", 3, "comma");
    refused(NODES, "0\tTX\n1\tID\n2\tCA\n", 1, "no id column");
    refused(NODES, "5\nid\n0\n", 1, "no id column");
    refused(NODES, "id\tyear\n1\t5\t7\n2\t0\t8\n", 2, "row names");
    refused(NODES, "id\tname\n0\ta\n0\tb\n", 3, "twice");
    refused(NODES, "id\tname\tname\n", 1, "twice");
    refused(NODES, "id\tid\n", 1, "attrs/id");
    refused(NODES, "id\tname\nAda\ta\n", 2, "not an id");
    refused(NODES, "id\n-1\n", 2, "not an id");
    refused(NODES, "id\n4000000000\n", 2, "too large");
    refused(NODES, "id\tname\n0\ta\tb\n", 2, "no heading");
    refused(NODES, "\tid\nAda\t0\n", 2, "no heading");
    refused(NODES, "id\tname\tyear\n0\t1815\n", 2, "row ends");
    refused(NODES, "id,name\n0,\"a\" b\n", 2, "quote");
    refused(NODES, "id\tname\n0\t\"a\n1\tb\n", 2, "never closes");
    assert_true(err.incomplete);
    refused(NODES, "\n", 0, "keep the header");
    assert_true(err.incomplete);
    refused(EDGES, "id\tsource\ttarget\n0\t0\t3\n", 2, "no node 3");
    refused(EDGES, "source\ttarget\n0\t1\n", 1, "no id column");
    refused(EDGES, "id\tweight\n7\t1\n", 2, "source and target");
}

TEST(a_header_alone_removes_every_row)
{
    put(NODES, "id\n");
    assert_shows(NODES, "id\tname\tteam\tyear\n");
    assert_shows(EDGES, "id\tsource\ttarget\tweight\n");
    put(NODES, "id\tyear\n\t7\n");
    assert_shows(NODES, "id\tname\tteam\tyear\n0\t\\N\t\\N\t7\n");
}

TEST(headers_that_look_like_keys)
{
    put(NODES, "id\tattrs/id\tID\tLabel\tsource\n0\ta\tb\tc\td\n");
    put(NODES, "id\tlabel\n0\te\n");
    assert_shows(NODES, "id\tID\tLabel\tattrs/id\tsource\n0\tb\te\ta\td\n");
    put(EDGES, "Source,Target,Weight\n0,0,2\n");
    assert_shows(EDGES, "id\tsource\ttarget\tWeight\n0\t0\t0\t2\n");
}

TEST(node_ids_add_remove_and_rename)
{
    put_changes_nothing("nodes/ids", BYTES("5\n2\n1\n0\n"));
    put("nodes/ids", "0\n9000\n2\n5\n");
    assert_shows("nodes/attrs/name", "Ada\nCy\nDi\nBo\n");
    assert_shows("edges/list", "0\t9000\n9000\t2\n2\t5\n");
    put("nodes/ids", "0\n5\n9000\n");
    assert_shows(EDGES, "id\tsource\ttarget\tweight\n0\t0\t9000\t0.5\n");
    put("nodes/ids", "0\n5\n9000\n2\n");
    assert_shows("nodes/attrs/name", "Ada\n\\N\nDi\nBo\n");
    refused("nodes/ids", "2\n5\n9000\n7\n", 0, "table.tsv");
    refused("nodes/ids", "", 0, "empty");
}

TEST(single_elements_come_and_go)
{
    become(edit_remove_element(graph, SCOPE_NODES, 1, &err));
    become(edit_add_node(graph, 1, rules, &err));
    assert_shows("nodes/attrs/year", "1815\n\\N\n2001\n1970\n");
    assert_shows("edges/list", "2\t5\n");
    assert_null(edit_add_node(graph, 1, rules, &err));
    assert_int_equal(err.code, EEXIST);
    assert_null(edit_add_node(graph, UINT64_MAX, rules, &err));
    assert_null(edit_remove_element(graph, SCOPE_EDGES, 0, &err));
    assert_int_equal(err.code, ENOENT);
}

TEST(lines_of_the_edge_list_go_by_their_ends)
{
    put_changes_nothing("edges/list", BYTES("2 5\n\n1  2\r\n0\t1"));
    put("edges/list", "5 0\n2 5\n0 1\n1 2\n0 1\n");
    assert_shows("edges/list", "0\t1\n1\t2\n2\t5\n5\t0\n0\t1\n");
    refused("edges/list", "0 1\n1 2\n2 5\n5 0\n", 0, "several edges join 0 and 1");
    put("edges/list", "2 5\n1 2\n5 0\n");
    put("edges/list", "1 2\n2 2\n5 0\n");
    assert_shows(EDGES, "id\tsource\ttarget\tweight\n1\t1\t2\t2\n2\t2\t2\t4\n3\t5\t0\t\\N\n");
    refused("edges/list", "2 2\n5 0\n0 0\n", 0, "table.tsv");
    refused("edges/list", "1 2\n2 3\n5 0\n", 2, "no node 3");
    refused("edges/list", "1 2 0.5\n", 1, "two node ids");
    refused("edges/list", "\n", 0, "empty");
    refused("edges/list", "2 1\n2 2\n0 5\n", 0, "table.tsv");
    put("graph/directed", "false\n");
    put_changes_nothing("edges/list", BYTES("2 1\n2 2\n0 5\n"));
}

TEST(ids_as_numpy_and_spreadsheets_write_them)
{
    put_changes_nothing("edges/list", BYTES("0.000e+00 1.000e+00\n\"1\"\t\"2\"\n2.0 5E0\n"));
    refused("nodes/ids", "0\n1.5\n", 2, "not an id");
}

TEST(one_end_is_rewired)
{
    put("edges/by-id/1/source", "5\n");
    put("edges/by-id/1/target", "0");
    assert_shows("edges/list", "0\t1\n5\t0\n2\t5\n");
    refused("edges/by-id/1/target", "3\n", 1, "no node 3");
    refused("edges/by-id/1/target", "", 0, "empty");
}

TEST(an_edge_that_already_lacked_a_node_may_stay)
{
    struct column *before = retain(graph->scopes[SCOPE_EDGES].present);
    become(edit_remove_element(graph, SCOPE_NODES, 5, &err));
    graph_set_column(&graph->scopes[SCOPE_EDGES].present, before);
    graph->scopes[SCOPE_EDGES].count = 3;
    release(before);
    put_changes_nothing(EDGES, show(EDGES));
    put_changes_nothing("edges/list", BYTES("2 5\n1 2\n0 1\n"));
    put_changes_nothing("edges/by-id/2/target", BYTES("5\n"));
    refused("edges/list", "0 1\n1 2\n2 5\n2 5\n", 4, "no node 5");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_SAMPLE(rows_go_by_id_and_columns_by_header),
        ON_SAMPLE(tables_as_other_programs_save_them),
        ON_SAMPLE(numbers_as_spreadsheets_write_them),
        ON_SAMPLE(what_only_looks_like_a_comment_or_a_gap_stays),
        ON_NAMED(string_ids_that_look_like_comments_or_the_header_are_rows),
        ON_SAMPLE(a_backslash_before_a_quoted_line_break_stays),
        ON_SAMPLE(an_empty_cell_leaves_alone_what_had_no_value),
        ON_SAMPLE(an_empty_cell_where_nothing_can_be_missing),
        ON_SAMPLE(faults_are_named_with_their_line),
        ON_SAMPLE(a_header_alone_removes_every_row),
        ON_EMPTY(headers_that_look_like_keys),
        ON_SAMPLE(node_ids_add_remove_and_rename),
        ON_SAMPLE(single_elements_come_and_go),
        ON_SAMPLE(lines_of_the_edge_list_go_by_their_ends),
        ON_SAMPLE(ids_as_numpy_and_spreadsheets_write_them),
        ON_SAMPLE(one_end_is_rewired),
        ON_SAMPLE(an_edge_that_already_lacked_a_node_may_stay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
