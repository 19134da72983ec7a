#include "tests/model/edit/workbench.h"

static const struct change year_of_0 = {"nodes/by-id/0/attrs/year", "1\n"};
static const struct change year_of_5 = {"nodes/by-id/5/attrs/year", "5\n"};
static const struct change green_0 = {"nodes/by-id/0/attrs/team", "green\n"};
static const struct change pink_1 = {"nodes/by-id/1/attrs/team", "pink\n"};
static const struct change red_5 = {"nodes/by-id/5/attrs/team", "red\n"};
static const struct change add_9000 = {"nodes/ids", "0\n1\n2\n5\n9000\n"};
static const struct change add_7 = {"nodes/table.tsv",
                                    "id\tyear\n0\t1815\n1\t1985\n2\t2001\n5\t1970\n7\t7\n"};
static const struct change remove_5 = {"nodes/ids", "0\n1\n2\n"};
static const struct change add_edge = {"edges/list", "0 1\n1 2\n2 5\n5 0\n"};
static const struct change rewire = {"edges/by-id/0/target", "5\n"};
static const struct change new_rank = {"nodes/attrs/rank", "1\n2\n3\n4\n"};
static const struct change drop_year = {"nodes/schema", "name\tstring\nteam\tcategory\n"};
static const struct change retype_year = {"nodes/schema",
                                          "name\tstring\nteam\tcategory\nyear\tf32\n"};

static void both_land(struct change a, struct change b, const char *path, const char *text)
{
    struct graph *start = retain(graph);
    for (int turn = 0; turn < 2; turn++) {
        become(turn ? merged(a, b) : merged(b, a));
        assert_shows(path, text);
        become(retain(start));
    }
    release(start);
}

static void clash(struct change a, struct change b)
{
    for (int turn = 0; turn < 2; turn++) {
        if (turn ? merged(a, b) : merged(b, a))
            fail_msg("%s merged with %s", a.path, b.path);
        assert_int_equal(err.code, EBUSY);
    }
}

TEST(changes_to_different_things_both_land)
{
    both_land(year_of_0, year_of_5, "nodes/attrs/year", "1\n1985\n2001\n5\n");
    both_land(year_of_0, year_of_0, "nodes/attrs/year", "1\n1985\n2001\n1970\n");
    both_land(year_of_0, remove_5, "nodes/attrs/year", "1\n1985\n2001\n");
    both_land(add_7, add_9000, "nodes/attrs/year", "1815\n1985\n2001\n1970\n7\n\\N\n");
    both_land(new_rank, add_9000, "nodes/attrs/rank", "1\n2\n3\n4\n\\N\n");
    both_land(new_rank, new_rank, "nodes/attrs/rank", "1\n2\n3\n4\n");
    both_land(retype_year, add_9000, "nodes/attrs/year", "1815\n1985\n2001\n1970\n\\N\n");
    both_land(drop_year, green_0, "nodes/schema", drop_year.text);
    both_land(add_edge, rewire, "edges/list", "0\t5\n1\t2\n2\t5\n5\t0\n");
    both_land(remove_5, remove_5, "edges/list", "0\t1\n1\t2\n");
}

TEST(labels_are_matched_by_their_text)
{
    struct change green_1 = {pink_1.path, "green\n"};
    struct change navy = {"nodes/categories/team", "0\tred\n1\tnavy\n"};
    both_land(green_0, pink_1, "nodes/attrs/team", "green\npink\nred\n\\N\n");
    both_land(green_0, green_1, "nodes/categories/team", "0\tred\n1\tblue\n2\tgreen\n");
    both_land(green_0, navy, "nodes/attrs/team", "green\nnavy\nred\n\\N\n");
    clash(green_0, (struct change){green_0.path, "pink\n"});
    clash(green_0, (struct change){pink_1.path, "\\#2\n"});
    clash(navy, (struct change){navy.path, "0\tred\n1\tteal\n"});
    clash(navy, (struct change){navy.path, "0\tnavy\n1\tblue\n"});
    clash(red_5, (struct change){navy.path, "0\trose\n1\tblue\n"});
}

TEST(overlaps_and_misfits_are_refused)
{
    clash(year_of_0, (struct change){year_of_0.path, "2\n"});
    assert_mentions(&err, "\"year\": another edit changed node 0");
    clash(year_of_5, remove_5);
    clash(year_of_0, drop_year);
    clash(year_of_0, retype_year);
    clash(add_7, drop_year);
    clash(drop_year, retype_year);
    clash(new_rank, (struct change){new_rank.path, "1\n2\n3\n5\n"});
    clash(add_edge, add_edge);
    clash(add_edge, remove_5);
    clash(rewire, remove_5);
    clash(rewire, (struct change){rewire.path, "2\n"});
    clash(rewire, (struct change){"edges/list", "1 2\n2 5\n"});
    clash(rewire, (struct change){"edges/by-id/0/attrs/weight", "9\n"});
}

TEST(a_graph_that_was_read_afresh_takes_no_older_edit)
{
    struct graph *base = retain(graph);
    struct graph *edited = changed(base, remove_5);
    start_sample(NULL);
    assert_null(edit_rebase(base, edited, graph, rules, &err));
    assert_int_equal(err.code, EBUSY);
    release(edited);
    release(base);
}

/* Commits `first` after `other`, and then puts `second`, or nothing, in its place. */
static void replace_commit(struct change other, struct change first, const struct change *second)
{
    struct graph *earlier = changed(graph, first);
    struct graph *later = second ? changed(graph, *second) : retain(graph);
    struct graph *current = merged(first, other);
    assert_non_null(current);
    become(edit_rebase(earlier, later, current, rules, &err));
    release(current);
    release(later);
    release(earlier);
}

TEST(a_commit_is_taken_back)
{
    replace_commit(year_of_0, add_9000, NULL);
    assert_shows("nodes/attrs/year", "1\n1985\n2001\n1970\n");
    replace_commit(year_of_5, new_rank, NULL);
    assert_null(graph_attribute(graph, SCOPE_NODES, "rank"));
    replace_commit(pink_1, green_0, NULL);
    assert_shows("nodes/attrs/team", "red\npink\nred\n\\N\n");
    assert_shows("nodes/categories/team", "0\tred\n1\tblue\n2\tpink\n");
    replace_commit(green_0, remove_5, NULL);
    assert_shows("nodes/attrs/year", "1\n1985\n2001\n5\n");
    assert_shows("edges/table.tsv",
                 "id\tsource\ttarget\tweight\n0\t0\t1\t0.5\n1\t1\t2\t2\n2\t2\t5\t4\n");
}

TEST(a_later_commit_replaces_an_earlier_one)
{
    replace_commit(pink_1, green_0, &(struct change){"nodes/attrs/team", "teal\nblue\ngreen\n\n"});
    assert_shows("nodes/attrs/team", "teal\npink\ngreen\n\\N\n");
    replace_commit(year_of_0, add_edge,
                   &(struct change){"edges/list", "0 1\n1 2\n2 5\n5 1\n0 0\n"});
    assert_shows("edges/list", "0\t1\n1\t2\n2\t5\n5\t1\n0\t0\n");
    replace_commit(add_9000, new_rank, &(struct change){new_rank.path, "1\n2\n3\nx\n"});
    assert_shows("nodes/attrs/rank", "1\n2\n3\nx\n\\N\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_SAMPLE(changes_to_different_things_both_land),
        ON_SAMPLE(labels_are_matched_by_their_text),
        ON_SAMPLE(overlaps_and_misfits_are_refused),
        ON_SAMPLE(a_graph_that_was_read_afresh_takes_no_older_edit),
        ON_SAMPLE(a_commit_is_taken_back),
        ON_SAMPLE(a_later_commit_replaces_an_earlier_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
