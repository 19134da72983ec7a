/* update, remove and merge. */
#include "tests/model/edit/workbench.h"

#define SAMPLE_NODES(bo_year)                                                                      \
    "id\tname\tteam\tyear\n0\tAda\tred\t1815\n1\tBo\tblue\t" bo_year "\n2\tCy\tred\t2001\n"        \
    "5\tDi\t\\N\t1970\n"

TEST(empty_text_is_no_edit)
{
    static const char *const paths[] = {"nodes/update", "edges/update", "nodes/remove",
                                        "edges/remove", "nodes/merge"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        put_changes_nothing(paths[i], span_of(""));
        put_changes_nothing(paths[i], span_of("\xEF\xBB\xBF\r\n \n"));
    }
    put_changes_nothing("nodes/update", span_of("id,new\n"));
    put_changes_nothing("nodes/merge", span_of("1\n2\t2\n"));
}

TEST(a_whole_table_updates_nothing)
{
    static const char *const paths[][2] = {{"nodes/table.tsv", "nodes/update"},
                                           {"edges/table.tsv", "edges/update"}};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        put_changes_nothing(paths[i][1], show(paths[i][0]));
}

TEST(update_reads_the_forms_of_a_table)
{
    static const char *const tables[] = {
        "id\tyear\n1\t7\n",
        "year,id\r\n7,1\r\n",
        "ID;year\n1;7,0\n",
        "id year\n1 7\n",
        "node|year\n1|7\n",
        "node year\n1 7\n",
        "year,node_id\n7,1\n",
        "who,name,year\n1,Bo,7\n",
        "Birth years\n\nperson,year\n1,7\n",
        "Birth years,,\n,,\n\"Id\",\"year\",\n\"1\",\"7\",\n",
        "# made today\nid, year\n# a note\n1, 7\n",
        ",year\n1,7\n",
        ",id,year\n0,1,7\n",
        "\"id\" \"year\"\n\"1\" 1 7\n",
        "sep=;\nnode;year\n1;7\n",
        "p:ID,year:int,x:IGNORE\n1,7,8\n",
        "id,year,name\n0,,\n1,7\n1,,Bo\n1,7,\n2\n",
        "id,year\n3,1\n1,7\nTotal,8\n,9\n99999999999999999999,1\n",
    };
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        put("nodes/by-id/1/attrs/year", "1985\n");
        put("nodes/update", tables[i]);
        assert_shows("nodes/table.tsv", SAMPLE_NODES("7"));
    }
}

TEST(update_sets_missing_values_and_makes_attributes)
{
    put("nodes/update", "id,year,age,team\n1,\\N,40,green\n5,,,red\n");
    assert_shows("nodes/table.tsv", "id\tage\tname\tteam\tyear\n0\t\\N\tAda\tred\t1815\n"
                                    "1\t40\tBo\tgreen\t\\N\n2\t\\N\tCy\tred\t2001\n"
                                    "5\t\\N\tDi\tred\t1970\n");
    assert_shows("nodes/schema", "age\ti32\nname\tstring\nteam\tcategory\nyear\ti32\n");
}

TEST(a_new_attribute_shows_its_gaps_in_any_format)
{
    rules = &narrow_rules;
    put("nodes/update", "id,age,town\n1,40,Rome\n3,unmatched,\n");
    assert_shows("nodes/attrs/age", "nan\n40\nnan\nnan\n");
    assert_shows("nodes/attrs/town", "\nRome\n\n\n");
    refused("nodes/update", "id,year\n1,\\N\n", 2, "cannot store a missing");
}

TEST(a_backslash_is_text_in_csv_and_an_escape_in_tsv)
{
    put("nodes/update", "id,name\n0,C:\\new\n");
    put("nodes/update", "id\tname\n1\tC:\\new\n");
    assert_shows("nodes/attrs/name", "C:\\\\new\nC:\\new\nCy\nDi\n");
}

TEST(update_refuses)
{
    refused("nodes/update", "id,year\n3,1\n4,1\n", 2, "no row matches any node (\"3\", \"4\")");
    refused("nodes/update", "name,year\nAda,1\n", 2, "key/ATTR/nodes/update");
    refused("nodes/update", "id,year\n1,\n1,7\n0,1\n1,8\n", 5, "line 3 has \"7\"");
    refused("nodes/update", "id,year\n1,soon\n", 2, "column \"year\"");
    refused("nodes/update", "id,year\n1,7,8\n2,9\n", 2, "no heading");
    refused("nodes/update", "id,year,year\n1,7,8\n", 1, "twice");
    refused("nodes/update", "id,id\n1,7\n", 1, "attrs/id");
    refused("nodes/update", "1,1990\n2,1991\n", 1, "no header");
    refused("nodes/update", "3,1990\n2,1991\n", 1, "no header");
    refused("nodes/update", "year\n7\n", 1, "no header");
    refused("edges/update", "id,target\n0,3\n", 2, "no node 3");
}

TEST(edges_match_by_id_or_by_ends)
{
    put("edges/update", "id,weight\n0,1\n");
    put("edges/update", "From,To,Weight\n1,2,3\n5,2,9\n");
    assert_shows("edges/attrs/weight", "1\n3\n4\n");
    put("edges/update", "2 5 6\n");
    put("edges/update", "id,source,target,weight\n,0,1,7\n1,,0,\n");
    assert_shows("edges/table.tsv",
                 "id\tsource\ttarget\tweight\n0\t0\t1\t7\n1\t1\t0\t3\n2\t2\t5\t6\n");
    refused("edges/update", "id,source,target,weight\n0,,,1\n,0,1,2\n", 3, "same edge");
}

TEST(undirected_and_parallel_edges_match_in_either_order)
{
    put("graph/directed", "false\n");
    put("edges/by-id/1/target", "0\n");
    put("edges/update", "source,target,weight,n\n0,1,8,\n1,0,,1\n5,2,9,2\n");
    assert_shows("edges/table.tsv",
                 "id\tsource\ttarget\tn\tweight\n0\t0\t1\t1\t8\n1\t1\t0\t1\t8\n2\t2\t5\t2\t9\n");
    refused("edges/update", "source,target,weight\n0,1,1\n1,0,2\n", 3, "parallel edges");
}

TEST(update_by_string_ids)
{
    put("nodes/update", "who,year\nc d,30\nx;y,50\nab,1\nnobody,2\n");
    put("nodes/update", ",who,year\n0,a,10\n");
    put("nodes/update", "year,name\n20,b\n");
    assert_shows("nodes/attrs/year", "10\n20\n30\n50\n");
    put("edges/update", "source\ttarget\tweight\nb;a\tc d\t20\nx\\;y;b;c d\t\\N\t30\nx;y\tab\t40\n"
                        "b;c d;x\\;y\tnobody\t9\n");
    put("edges/update", "id,weight\nab,10\n");
    assert_shows("edges/attrs/weight", "10\n20\n30\n40\n");
    refused("nodes/update", "a,1\nb,2\n", 1, "no header");
}

TEST(remove_takes_ids_in_any_order)
{
    refused("nodes/remove", "1\n3\n", 2, "no node \"3\"");
    refused("edges/remove", "0\t1\n", 1, "not an id");
    put("edges/remove", "0\r\n");
    put("nodes/remove", "5\n\n0\n5");
    assert_shows("nodes/ids", "1\n2\n");
    assert_shows("edges/table.tsv", "id\tsource\ttarget\tweight\n1\t1\t2\t2\n");
}

TEST(remove_by_string_ids)
{
    refused("nodes/remove", "ab\n", 1, "no node \"ab\"");
    refused("edges/remove", "clubb\n", 1, "did you mean \"club\"");
    put("edges/remove", "ab\n");
    assert_shows("edges/list", "a;b\tc d\nb;c d;x\\;y\t\\N\n");
    put("nodes/remove", "\"x;y\"\n");
    assert_shows("edges/list", "a;b\tc d\n");
}

TEST(merge_moves_edges_and_fills_missing_values)
{
    put("nodes/merge", "5\t1 2\n");
    assert_shows("nodes/table.tsv", "id\tname\tteam\tyear\n0\tAda\tred\t1815\n5\tDi\tblue\t1970\n");
    assert_shows("edges/table.tsv",
                 "id\tsource\ttarget\tweight\n0\t0\t5\t0.5\n1\t5\t5\t2\n2\t5\t5\t4\n");
}

TEST(merge_follows_earlier_lines)
{
    refused("nodes/merge", "0\t1\n2\t1\n", 2, "into both 0 and 2");
    refused("nodes/merge", "\t0\t1\n", 1, "node to keep");
    refused("nodes/merge", "0,1\n", 1, "no tab");
    refused("nodes/merge", "0\t3\n", 1, "no node \"3\"");
    put("nodes/merge", "2\t1\n5\t2\n1\t0\n0\t5\n");
    assert_shows("nodes/table.tsv", "id\tname\tteam\tyear\n5\tDi\tred\t1970\n");
    assert_shows("edges/list", "5\t5\n5\t5\n5\t5\n");
}

TEST(merge_fills_what_stands_for_a_missing_value)
{
    rules = &narrow_rules;
    put("nodes/update", "id,age,town\n2,40,Rome\n");
    put("nodes/by-id/0/attrs/year", "0\n");
    put("nodes/merge", "0\t1\t2\t5\n");
    assert_shows("nodes/table.tsv", "id\tage\tname\tteam\ttown\tyear\n0\t40\tAda\tred\tRome\t0\n");
}

TEST(merge_lists_a_member_of_a_hyperedge_once)
{
    refused("nodes/merge", "a b\n", 1, "no tab");
    put("nodes/merge", "b\ta\tx;y\n");
    assert_shows("edges/list", "b\tb\nb\tc d\nb;c d\t\\N\nb\tab\n");
    put("nodes/merge", "c d\tb\n");
    assert_shows("edges/list", "c d\tc d\nc d\tc d\nc d\tc d\nc d\tab\n");
    put("nodes/ids", "c d\na\n");
}

TEST(a_bad_line_is_refused_as_it_is_written)
{
    assert_int_equal(checker_stops_at("nodes/remove", span_of("1\n3\n2\n")), 4);
    assert_int_equal(checker_stops_at("nodes/merge", span_of("0\t1\n2\t1\n")), 8);
    assert_int_equal(checker_stops_at("nodes/update", span_of("id,year\n3,1\n1,x\n2,1\n")), 16);
    assert_int_equal(checker_stops_at("nodes/update", span_of("id,year\n3,1\n")), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_SAMPLE(empty_text_is_no_edit),
        ON_SAMPLE(a_whole_table_updates_nothing),
        ON_NAMED(a_whole_table_updates_nothing),
        ON_SAMPLE(update_reads_the_forms_of_a_table),
        ON_SAMPLE(update_sets_missing_values_and_makes_attributes),
        ON_SAMPLE(a_new_attribute_shows_its_gaps_in_any_format),
        ON_SAMPLE(a_backslash_is_text_in_csv_and_an_escape_in_tsv),
        ON_SAMPLE(update_refuses),
        ON_SAMPLE(edges_match_by_id_or_by_ends),
        ON_SAMPLE(undirected_and_parallel_edges_match_in_either_order),
        ON_NAMED(update_by_string_ids),
        ON_SAMPLE(remove_takes_ids_in_any_order),
        ON_NAMED(remove_by_string_ids),
        ON_SAMPLE(merge_moves_edges_and_fills_missing_values),
        ON_SAMPLE(merge_follows_earlier_lines),
        ON_SAMPLE(merge_fills_what_stands_for_a_missing_value),
        ON_NAMED(merge_lists_a_member_of_a_hyperedge_once),
        ON_SAMPLE(a_bad_line_is_refused_as_it_is_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
