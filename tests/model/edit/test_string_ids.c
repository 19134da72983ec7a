/* Edits of a graph with string ids, hyperedges and an edge that ends at an edge. */
#include "model/values/id_reader.h"
#include "model/values/name.h"
#include "tests/model/edit/workbench.h"

#define NODES "a\nb\nc d\nx;y\n"
#define AB "a\tb\n"
#define SPLIT "a;b\tc d\n"
#define CLUB "b;c d;x\\;y\t\\N\n"
#define ABOUT "x\\;y\tab\n"
#define EDGES AB SPLIT CLUB ABOUT

static void writes_back(void)
{
    static const char *const paths[] = {"nodes/ids", "nodes/table.tsv", "edges/list",
                                        "edges/table.tsv"};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        put_changes_nothing(paths[i], show(paths[i]));
}

TEST(the_sample_shows_and_writes_back)
{
    assert_shows("nodes/ids", NODES);
    assert_shows("edges/list", EDGES);
    writes_back();
    put_changes_nothing("nodes/ids", span_of("x;y\r\n b \r\nc d\r\na"));
    put_changes_nothing("edges/list", span_of(ABOUT CLUB "a; b\tc d\na b\n"));
}

TEST(awkward_ids_survive_every_file)
{
    static const char *const ids[] = {" a", "a ", "  ", "\\N", "\\e",  "\"q\"",       "t\tab",
                                      "\n", ";",  "\\", "007", "\xff", "\xef\xbb\xbf"};
    struct buffer list = {0};
    for (size_t i = 0; i < COUNT_OF(ids); i++)
        become(edit_add_named_node(graph, span_of(ids[i]), rules, &err));
    buffer_add_text(&list, EDGES " a\ta \n\\x20 \t\\\\N\n\"q\";\\\\e;t\\tab\t\\n;\\;;\\\\\n");
    put("edges/list", buffer_text(&list));
    assert_int_equal(graph->scopes[SCOPE_NODES].count, 4 + COUNT_OF(ids));
    assert_shows("edges/list", EDGES " a\ta \n\\x20 \t\\\\N\n\\\"q\";\\\\e;t\\tab\t\\n;\\;;\\\\\n");
    writes_back();
    buffer_free(&list);
}

TEST(new_elements_go_last_and_empty_ids_are_made_up)
{
    put("nodes/table.tsv", "id\tyear\nnode_5\t7\n\t8\nfirst\t9\na\t1\nb\t2\nc d\t3\nx;y\t5\n");
    assert_shows("nodes/ids", NODES "node_5\nfirst\nnode_6\n");
    assert_shows("nodes/attrs/year", "1\n2\n3\n5\n7\n9\n8\n");
    put("edges/list", EDGES "first a\na;first;b\t\\N\nx;y\tab\n");
    assert_shows("edges/ids", "ab\nsplit\nclub\nabout\nedge_4\nedge_5\nedge_6\n");
    assert_shows("edges/list", EDGES "first\ta\na;first;b\t\\N\n" ABOUT);
}

TEST(a_renamed_node_keeps_its_row_values_and_edges)
{
    struct graph *before = retain(graph);
    put("nodes/ids", "a\nbee\nc d\nx;y\n");
    assert_shows("nodes/table.tsv", "id\tyear\na\t1\nbee\t2\nc d\t3\nx;y\t5\n");
    assert_shows("edges/list", "a\tbee\na;bee\tc d\nbee;c d;x\\;y\t\\N\n" ABOUT);
    bool removes = false;
    assert_true(edit_removes(before, graph, &removes, &err) && removes);
    release(before);
}

TEST(a_node_takes_its_hyperedges_and_frees_its_id)
{
    put("nodes/ids", "a\nb\nx;y\n");
    assert_shows("edges/ids", "ab\nabout\n");
    put("nodes/ids", "c d\na\nb\nx;y\n");
    assert_shows("nodes/table.tsv", "id\tyear\na\t1\nb\t2\nx;y\t5\nc d\t\\N\n");
    assert_shows("edges/ids", "ab\nabout\n");
}

TEST(an_edge_takes_the_edges_that_end_at_it)
{
    become(edit_remove_element(graph, SCOPE_NODES, 0, &err));
    assert_shows("edges/ids", "club\n");
    refused("edges/list", CLUB "b\tab\n", 2, "no node \"ab\"");
    become(edit_add_named_node(graph, span_of("ab"), rules, &err));
    assert_shows("nodes/ids", "b\nc d\nx;y\nab\n");
}

TEST(an_edge_rewired_in_the_same_table_stays)
{
    put("edges/table.tsv", "id\ttarget\nabout\ta\nclub\t\n");
    assert_shows("edges/list", CLUB "x\\;y\ta\n");
}

TEST(rewiring_keeps_values)
{
    put("edges/by-id/0/source", "c d;b\n");
    put("edges/by-id/1/target", "\\N\n");
    put("edges/by-id/2/target", "ab\n");
    put("edges/list", "c d;b\tb\na;b\t\\N\nb;c d;x\\;y\tab\na\ta\n");
    assert_shows("edges/table.tsv",
                 "id\tsource\ttarget\tweight\nab\tc d;b\tb\t1\n"
                 "split\ta;b\t\\N\t2\nclub\tb;c d;x\\;y\tab\t3\nabout\ta\ta\t4\n");
}

TEST(refusals_name_the_id)
{
    refused("nodes/ids", NODES "b\n", 5, "\"b\" is listed twice");
    refused("nodes/ids", NODES "z\nz\n", 6, "\"z\" is listed twice");
    refused("nodes/ids", NODES "ab\n", 5, "\"ab\" is taken");
    refused("nodes/ids", NODES "\\N\n", 5, "cannot be missing");
    refused("nodes/ids", NODES "z\t3\n", 5, "not one id");
    refused("edges/list", EDGES "a;z\tb\n", 5, "no node \"z\"");
    refused("edges/list", EDGES "a;b;a\tc d\n", 5, "\"a\" is twice");
    refused("edges/list", EDGES "a\t\\N\n", 5, "both its ends");
    refused("edges/list", EDGES "\\N\ta;b\n", 5, "both its ends");
    refused("edges/list", EDGES "a c d\n", 5, "by a tab");
    refused("edges/table.tsv", "id\ttarget\tsource\nnew\t\ta\n", 2, "both its ends");
    refused("edges/by-id/0/target", "z\n", 1, "no node \"z\"");
    put("nodes/by-id/2/attrs/year", "-3\n");
    refused("nodes/schema", "year\tu32\n", 1, "at id \"c d\"");
    put("edges/list", EDGES SPLIT);
    refused("edges/list", EDGES, 0, "join \"a;b\" and \"c d\"");
    assert_int_equal(checker_stops_at("edges/list", span_of("a\tz\n" EDGES)), 4);
    assert_null(edit_add_named_node(graph, span_of("b"), rules, &err));
    assert_int_equal(err.code, EEXIST);
}

static const struct change add_p = {"nodes/ids", NODES "p\n"};
static const struct change add_q = {"nodes/ids", NODES "q\n"};
static const struct change a_to_p = {"nodes/ids", "p\nb\nc d\nx;y\n"};
static const struct change a_to_q = {"nodes/ids", "q\nb\nc d\nx;y\n"};
static const struct change b_to_p = {"nodes/ids", "a\np\nc d\nx;y\n"};
static const struct change remove_a = {"nodes/ids", "b\nc d\nx;y\n"};
static const struct change year_of_a = {"nodes/by-id/0/attrs/year", "9\n"};
static const struct change join_a = {"edges/list", EDGES "c d;a\t\\N\n"};
static const struct change join_ab = {"edges/list", EDGES "b\tab\n"};
static const struct change remove_ab = {"edges/list", SPLIT CLUB ABOUT};

TEST(edits_that_clash_are_refused_either_way_round)
{
    const struct change clashes[][2] = {
        {add_p, add_q},     {add_p, a_to_p},    {a_to_p, a_to_q},     {a_to_p, b_to_p},
        {a_to_p, remove_a}, {join_a, remove_a}, {join_ab, remove_ab},
    };
    for (size_t i = 0; i < 2 * COUNT_OF(clashes); i++) {
        if (merged(clashes[i / 2][i % 2], clashes[i / 2][!(i % 2)]))
            fail_msg("clash %zu merged", i);
        assert_int_equal(err.code, EBUSY);
    }
    assert_null(merged(add_p, add_q));
    assert_mentions(&err, "added node \"q\"");
}

TEST(edits_that_fit_both_land)
{
    struct graph *start = retain(graph);
    become(merged(b_to_p, add_q));
    assert_shows("nodes/ids", "a\np\nc d\nx;y\nq\n");
    assert_false(ids_agree(start->scopes[SCOPE_NODES].ids, graph->scopes[SCOPE_NODES].ids));
    become(retain(start));
    become(merged(add_q, b_to_p));
    assert_shows("nodes/ids", "a\np\nc d\nx;y\nq\n");
    become(retain(start));
    become(merged(year_of_a, a_to_p));
    assert_shows("nodes/table.tsv", "id\tyear\np\t9\nb\t2\nc d\t3\nx;y\t5\n");
    become(start);
    become(merged(join_a, remove_ab));
    assert_shows("edges/table.tsv", "id\tsource\ttarget\tweight\nsplit\ta;b\tc d\t2\n"
                                    "club\tb;c d;x\\;y\t\\N\t3\nedge_4\tc d;a\t\\N\t\\N\n");
}

TEST(a_removal_can_be_taken_back_after_another_edit)
{
    struct graph *removed = changed(graph, remove_a);
    struct graph *current = changed(removed, (struct change){"nodes/ids", "b\nc d\nx;y\nq\n"});
    become(edit_rebase(removed, graph, current, rules, &err));
    assert_shows("nodes/ids", NODES "q\n");
    assert_shows("edges/list", EDGES);
    release(removed);
    release(current);
}

TEST(a_slot_that_an_undo_gave_to_another_node_takes_no_value)
{
    struct graph *base = changed(graph, add_p);
    struct graph *edited = changed(base, (struct change){"nodes/by-id/5/attrs/year", "9\n"});
    struct graph *current = changed(graph, add_q);
    assert_null(edit_rebase(base, edited, current, rules, &err));
    assert_mentions(&err, "node \"p\"");
    release(edited);
    edited = changed(base, (struct change){"nodes/attrs/rank", "1\n2\n3\n4\n5\n"});
    assert_null(edit_rebase(base, edited, current, rules, &err));
    release(base);
    release(edited);
    release(current);
}

TEST(every_id_is_found_by_its_spelling)
{
    struct buffer ids = {0};
    buffer_add_text(&ids, NODES ".a/b\n%41\nz\\x00z\n");
    for (int i = 0; i < 2 * (int)BLOCK_ROWS; i++)
        buffer_printf(&ids, "%0*d\n", 1 + i % 300, i);
    put("nodes/ids", buffer_text(&ids));
    struct id_reader reader = {.ids = graph->scopes[SCOPE_NODES].ids};
    uint64_t found = 0;
    for (uint64_t slot = 0; slot < reader.ids->slots; slot++) {
        struct cell id;
        assert_true(id_reader_get(&reader, slot, &id, &err));
        struct spelling spelled = name_spell_bytes(id_span(id));
        assert_true(id_reader_find_spelled(&reader, spelled.text, &found, &err));
        assert_int_equal(found, slot);
    }
    assert_true(id_reader_find_spelled(&reader, "%61", &found, &err));
    assert_int_equal(found, NO_ELEMENT);
    id_reader_free(&reader);
    buffer_free(&ids);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_NAMED(the_sample_shows_and_writes_back),
        ON_NAMED(awkward_ids_survive_every_file),
        ON_NAMED(new_elements_go_last_and_empty_ids_are_made_up),
        ON_NAMED(a_renamed_node_keeps_its_row_values_and_edges),
        ON_NAMED(a_node_takes_its_hyperedges_and_frees_its_id),
        ON_NAMED(an_edge_takes_the_edges_that_end_at_it),
        ON_NAMED(an_edge_rewired_in_the_same_table_stays),
        ON_NAMED(rewiring_keeps_values),
        ON_NAMED(refusals_name_the_id),
        ON_NAMED(edits_that_clash_are_refused_either_way_round),
        ON_NAMED(edits_that_fit_both_land),
        ON_NAMED(a_removal_can_be_taken_back_after_another_edit),
        ON_NAMED(a_slot_that_an_undo_gave_to_another_node_takes_no_value),
        ON_NAMED(every_id_is_found_by_its_spelling),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
