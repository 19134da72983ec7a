#include "tests/model/edit/workbench.h"

#include <stdio.h>

TEST(lines_add_and_drop_attributes)
{
    put("nodes/schema", "name\tstring\nyear\ti32\nsize u64[2]\n\n");
    assert_shows("nodes/schema", "name\tstring\nsize\tu64[2]\nyear\ti32\n");
    assert_shows("nodes/attrs/size", "\\N\n\\N\n\\N\n\\N\n");
    rules = &narrow_rules;
    put("nodes/schema", "year\ti32\nname\tstring\nweight\tf32\nz\ti64\n");
    assert_shows("nodes/table.tsv", "id\tname\tweight\tyear\tz\n0\tAda\t1\t1815\t0\n"
                                    "1\tBo\t1\t1985\t0\n2\tCy\t1\t2001\t0\n5\tDi\t1\t1970\t0\n");
}

TEST(a_name_changed_in_place_is_a_rename)
{
    uint64_t lineage = graph_attribute(graph, SCOPE_NODES, "year")->lineage;
    put("nodes/schema", "who\tstring\nteam\tcategory\na%2Fb\ti64\n");
    assert_shows("nodes/attrs/who", "Ada\nBo\nCy\nDi\n");
    assert_shows("nodes/attrs/a/b", "1815\n1985\n2001\n1970\n");
    assert_int_equal(graph_attribute(graph, SCOPE_NODES, "a/b")->lineage, lineage);
    assert_int_equal(graph->scopes[SCOPE_NODES].attribute_count, 3);
}

TEST(a_schema_that_is_unclear_is_refused)
{
    refused("nodes/schema", "born\ti32\nname\tstring\nteam\tcategory\n", 1, "rename in place");
    refused("nodes/schema", "name\tstring\nname\ti32\n", 2, "twice");
    refused("nodes/schema", "name\n", 1, "no type");
    refused("nodes/schema", "name\tstring\nyear\ti33\n", 2, "i33");
    refused("nodes/schema", "\n", 0, "empty");
    assert_true(err.incomplete);
    rules = &narrow_rules;
    refused("edges/schema", "weight\tf64\n", 1, "roomier");
}

static bool try_type(const char *type)
{
    char line[64];
    snprintf(line, sizeof line, "x\t%s\n", type);
    return try_put("nodes/schema", span_of(line));
}

TEST(a_retype_keeps_every_value_or_is_refused)
{
    static const char *const cases[][4] = {
        {"i32", "1\n-7\n", "f32", "1\n-7\n"},
        {"i32", "1\n-7\n", "u32", NULL},
        {"i32", "1\n16777217\n", "f32", NULL},
        {"i32", "1\n0\n", "bool", "true\nfalse\n"},
        {"i32", "1\n2\n", "bool", NULL},
        {"i32", "-1\n\\N\n", "category", "-1\n\\N\n"},
        {"bool[2]", "true false\n\\N\n", "f64[2]", "1 0\n\\N\n"},
        {"f32", "0.1\nnan\n", "f64", "0.1\nnan\n"},
        {"f64", "0.1\n0.123456789012\n", "f32", NULL},
        {"f64", "3\n3.5\n", "i32", NULL},
        {"f64[2]", "1 2\n3 4\n", "f64[3]", NULL},
        {"string", "12\n007\n", "i32", NULL},
        {"string", "12\n\\N\n", "i64", "12\n\\N\n"},
        {"string", "3\na\\tb\n", "category", "3\na\\tb\n"},
        {"category", "3\na\\tb\n", "string", "3\na\\tb\n"},
        {"category", "a\n\\N\n", "multicategory", "a\n\n"},
        {"multicategory", "a:2;b\n\n", "weighted-multicategory", "a:2:1;b:1\n\n"},
        {"weighted-multicategory", "a:1;b:1\n\n", "multicategory", "a;b\n\n"},
        {"weighted-multicategory", "a:1\nb:2\n", "multicategory", NULL},
    };
    put("nodes/ids", "0\n3\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(try_type(cases[i][0]));
        put("nodes/attrs/x", cases[i][1]);
        if (try_type(cases[i][2]) != (cases[i][3] != NULL))
            fail_msg("%s to %s: %s", cases[i][0], cases[i][2], err.message);
        if (cases[i][3])
            assert_shows("nodes/attrs/x", cases[i][3]);
        else
            assert_mentions(&err, "cannot become");
        become(edit_drop_attribute(graph, SCOPE_NODES, "x", &err));
    }
}

TEST(categories_are_renamed_added_and_removed)
{
    put("nodes/categories/team", "9\tspare\n1\tred\r\n0\tblue\n");
    assert_shows("nodes/attrs/team", "blue\nred\nblue\n\\N\n");
    assert_int_equal(dictionary_at(graph_attribute(graph, SCOPE_NODES, "team")->dictionary, 0).code,
                     0);
    put("nodes/categories/team", "0\ta\\tb\n1\tred\n");
    assert_shows("nodes/categories/team", "0\ta\\tb\n1\tred\n");
}

TEST(categories_that_would_lose_something_are_refused)
{
    refused("nodes/categories/team", "0\tred\n", 0, "\"blue\" (code 1) is still in use");
    refused("nodes/categories/team", "0\tred\n1\tred\n", 2, "both");
    refused("nodes/categories/team", "0\tblue\n1\tblue\n", 2, "both");
    refused("nodes/categories/team", "0\tred\n0\tblue\n", 2, "twice");
    refused("nodes/categories/team", "0\tred\nblue\n", 2, "not a code");
    refused("nodes/categories/team", "0\tred\n1\tblue\n-1\tnone\n", 3, "missing");
    refused("nodes/categories/team", "", 0, "empty");
    assert_true(err.incomplete);
}

TEST(rename_and_drop)
{
    become(edit_rename_attribute(graph, SCOPE_NODES, "year", "born", rules, &err));
    become(edit_drop_attribute(graph, SCOPE_NODES, "team", &err));
    assert_shows("nodes/schema", "born\ti32\nname\tstring\n");
    assert_null(edit_rename_attribute(graph, SCOPE_NODES, "born", "name", rules, &err));
    assert_int_equal(err.code, EEXIST);
    assert_null(edit_rename_attribute(graph, SCOPE_NODES, "born", "banned", &narrow_rules, &err));
    assert_null(edit_drop_attribute(graph, SCOPE_NODES, "team", &err));
    assert_int_equal(err.code, ENOENT);
}

static bool removes(const char *path, const char *text)
{
    struct graph *before = retain(graph);
    put(path, text);
    bool answer;
    assert_true(edit_removes(before, graph, &answer, &err));
    become(before);
    return answer;
}

TEST(removals_are_told_from_other_edits)
{
    assert_false(removes("nodes/attrs/team", "a\nb\nc\nd\n"));
    assert_false(removes("nodes/ids", "0\n1\n2\n5\n9000\n"));
    assert_true(removes("nodes/ids", "0\n1\n2\n9000\n"));
    assert_true(removes("edges/list", "0 1\n"));
    assert_true(removes("nodes/schema", "name\tstring\n"));
    assert_true(removes("nodes/categories/team", "0\tred\n1\tnavy\n"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_SAMPLE(lines_add_and_drop_attributes),
        ON_SAMPLE(a_name_changed_in_place_is_a_rename),
        ON_SAMPLE(a_schema_that_is_unclear_is_refused),
        ON_EMPTY(a_retype_keeps_every_value_or_is_refused),
        ON_SAMPLE(categories_are_renamed_added_and_removed),
        ON_SAMPLE(categories_that_would_lose_something_are_refused),
        ON_SAMPLE(rename_and_drop),
        ON_SAMPLE(removals_are_told_from_other_edits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
