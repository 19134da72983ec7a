/* What no other program can answer: sets, JSON, hyperedges, messages, limits and lack of memory. */
#include "model/graph/rows.h"
#include "model/query/derived.h"
#include "model/query/query.h"
#include "model/query/summary.h"
#include "tests/formats/faults.h"
#include "tests/model/edit/workbench.h"

#include <stdlib.h>

/* Takes over the column. Its true slots as digits, or each of its u32 values. */
static void assert_column(struct column *column, const char *expected, const char *what)
{
    if (!column)
        fail_msg("%s: %s", what, err.message);
    char *values = column ? rows_flatten(column, 0, &err) : NULL;
    struct buffer got = {0};
    for (size_t slot = 0; values && slot < column->slots; slot++) {
        if (column->type.kind != KIND_BOOL)
            buffer_printf(&got, "%u", load_u32(values + 4 * slot));
        else if (values[slot])
            buffer_printf(&got, "%zu", slot);
    }
    if (strcmp(buffer_text(&got), expected) != 0)
        fail_msg("%s gives \"%s\", not \"%s\"", what, got.data, expected);
    buffer_free(&got);
    free(values);
    release(column);
}

static struct column *around(uint64_t slot, uint64_t hops)
{
    struct adjacency *adjacency = NULL;
    struct column *column = nodes_around(graph, slot, hops, &adjacency, &err);
    release(adjacency);
    return column;
}

static void assert_selects(enum scope scope, const char *const cases[][2], size_t count)
{
    for (size_t i = 0; i < count; i++)
        assert_column(query_select(graph, scope, span_of(cases[i][0]), &err), cases[i][1],
                      cases[i][0]);
}

static void assert_refused(enum scope scope, const char *text, const char *mention)
{
    if (query_select(graph, scope, span_of(text), &err))
        fail_msg("%s is taken", text);
    assert_int_equal(err.code, EINVAL);
    assert_mentions(&err, mention);
}

static void add(const char *name, const char *type, const char *lines)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s%s\t%s\n", show("nodes/schema").data, name, type);
    put("nodes/schema", buffer_text(&text));
    text.size = 0;
    buffer_printf(&text, "nodes/attrs/%s", name);
    put(buffer_text(&text), lines);
    buffer_free(&text);
}

static void add_every_type(void)
{
    add("tags", "multicategory", "a;b\nb\n\n\\N\n");
    add("mix", "weighted-multicategory", "red:2\nred:1;blue:3\n\n\n");
    add("doc", "json", "\"x\\u00e9\"\n[1,2.5,null]\n{\"k\":1}\nnull\n");
    add("list", "json", "[3,4]\n[\"a\\n\",\"b\\t\"]\n[]\n7\n");
    add("at", "f32[2]", "0.1 1\n\\N 2\n\\N\nnan 1\n");
    add("big", "u64", "18446744073709551615\n18446744073709551614\n0\n\\N\n");
    add("ok", "bool", "true\nfalse\n\\N\ntrue\n");
    add("my name", "string[2]", "é;x y\n\\xff;a\\nb\n;\n\\N\n");
}

TEST(every_type)
{
    add_every_type();
    static const char *const cases[][2] = {
        {"tags = 'b'", "01"},
        {"tags != 'a'", "12"},
        {"tags NOT IN ('a', 'z')", "12"},
        {"tags.any != 'a'", "01"},
        {"tags.all = 'b'", "12"},
        {"tags IS MISSING", "5"},
        {"tags IS NOT MISSING", "012"},
        {"tags =~ '^a'", "0"},
        {"mix = team", "01"},
        {"tags = $any.neighbor.tags", "01"},
        {"doc = 'xé'", "0"},
        {"doc > 2", "1"},
        {"doc != 1", "02"},
        {"doc IN (2.5, 'xé')", "01"},
        {"doc[2] IS MISSING AND doc[1] == 2.5", "1"},
        {"doc IS MISSING", "5"},
        {"list.abs == 5 AND list.dot([1, 2]) == 11", "0"},
        {"list.max == 7", "5"},
        {"list = 'a\\n' AND list = 'b\\t'", "1"},
        {"list.dot(at) > 0", "0"},
        {"at == 0.1 AND at.min == 0.1", "0"},
        {"NOT at > 5", "05"},
        {"at IS MISSING", "2"},
        {"at.any IS MISSING", "12"},
        {"at == nan", "5"},
        {"at[0] != nan", "0"},
        {"at.median == nan", "5"},
        {"at.avg IS MISSING", "12"},
        {"big == 18446744073709551615", "0"},
        {"big > -1 AND big < 1e999", "012"},
        {"year > 1984.5 AND year < 0x7D1", "1"},
        {"ok", "05"},
        {"NOT ok", "1"},
        {"ok = false OR false", "1"},
        {"TRUE", "0125"},
        {"`my name`[0] =~ '^\\w$'", "0"},
        {"`my name` =~ '^a.b$'", "1"},
        {"`my name` == '\\xff' OR `my name` == 'x\\x20y'", "01"},
        {"`my name`.all =~ '^$'", "2"},
        {"name =~ '\\.' OR name =~ '\\\\.'", ""},
        {"team == 1", "1"},
        {"team != 'no such label'", "012"},
        {"$id IN (5 1,)", "15"},
    };
    assert_selects(SCOPE_NODES, cases, COUNT_OF(cases));
}

/* Nodes a, b, "c d", the unlisted ab, and "x;y". Edges a>b, a;b>c d, b;c d;x;y and x;y>ab. */
TEST(hyperedges_and_unlisted_ends)
{
    static const char *const edges[][2] = {
        {"$src.year == 2", "12"},        {"$both.year < 3", "0"},
        {"$both.year >= 2", "2"},        {"$any.year == 3", "12"},
        {"$dst.year IS MISSING", "23"},  {"NOT $dst.year == 2", "1"},
        {"$dst.$id == 'ab'", "3"},       {"$id > 'b'", "12"},
        {"$src.year < $dst.year", "01"}, {"weight <= $both.year", "0"},
        {"$both.year >= weight", "0"},   {"$id < $dst.$id", "0"},
        {"$any.$id == $id", ""},         {"$any.$degree == 3", "012"},
    };
    static const char *const nodes[][2] = {
        {"$any.neighbor.year == 1", "12"},    {"$any.neighbor.year == 5", "12"},
        {"$any.neighbor.year == 2", "024"},   {"$both.neighbor.year > 1", "0"},
        {"$any.neighbor.year > year", "012"}, {"year < $both.neighbor.year", "0"},
        {"$any.neighbor.year == year", ""},   {"$any.neighbor.$id == 'ab'", "4"},
    };
    assert_selects(SCOPE_EDGES, edges, COUNT_OF(edges));
    assert_selects(SCOPE_NODES, nodes, COUNT_OF(nodes));
    assert_column(derived_column(graph, DERIVED_DEGREE, &err), "23212", "degree");
    assert_column(derived_column(graph, DERIVED_IN_DEGREE, &err), "02211", "in");
    assert_column(derived_column(graph, DERIVED_OUT_DEGREE, &err), "22102", "out");
    put("edges/attrs/directed", "false\ntrue\nfalse\ntrue\n");
    assert_column(derived_column(graph, DERIVED_IN_DEGREE, &err), "12211", "in, with directions");
    assert_column(derived_column(graph, DERIVED_COMPONENT, &err), "11101", "component");
    assert_column(around(0, 0), "0", "no hop");
    assert_column(around(0, 1), "012", "one hop");
    assert_column(around(0, UINT64_MAX), "0124", "all hops");
}

TEST(a_refusal_has_place_cause_and_nearest_names)
{
    add_every_type();
    static const char *const cases[][2] = {
        {"", "character 1 of the query: it ends too soon"},
        {"name = 'é' AND yaer > 1",
         "character 16 of the query: nodes have no attribute \"yaer\"; did you mean \"year\"?"},
        {"degree > 1", "did you mean \"$degree\""},
        {"$degre > 1", "did you mean \"degree\""},
        {"name == Valjean", "put text in \"quotes\""},
        {"weight > 1", "where-edge"},
        {"$src.year > 1", "nodes have no ends"},
        {"year > 1 && ok", "character 10 of the query: & is not an operator; write AND"},
        {"year > 1 ok", "write AND or OR"},
        {"(year > 1", "add AND, OR or )"},
        {"name = \"a", "character 8 of the query: this \" is never closed"},
        {"my name = 1", "`backquotes`"},
        {"year = '1'", "without quotes"},
        {"name = 1", "\"name\" is text"},
        {"name = year", "compare text with text"},
        {"year", "only a bool can stand alone"},
        {"year IN ()", "character 10"},
        {"team IN ('red', 1)", "mixes"},
        {"at[2] = 1", "from 0 to 1"},
        {"at[-1] = 1", "counted from 0"},
        {"tags[0] = 'a'", "no order"},
        {"year.max = 1", "needs a vector"},
        {"at.dot([1]) = 1", "has 2 elements"},
        {"at = at", "both sides are vectors"},
        {"name =~ 'a('", "missing closing parenthesis"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(SCOPE_NODES, cases[i][0], cases[i][1]);
    assert_refused(SCOPE_EDGES, "year > 1", "put $src.");
    assert_refused(SCOPE_EDGES, "$degree > 1", "only nodes have $degree");
    assert_refused(SCOPE_EDGES, "$any.neighbor.year > 1", "edges have no neighbours");
}

static void assert_limit(const char *piece, size_t most, const char *mention)
{
    struct buffer text = {0};
    for (size_t i = 0; i < most; i++)
        buffer_add_text(&text, piece);
    buffer_add_text(&text, "year > 0");
    assert_column(query_select(graph, SCOPE_NODES, buffer_span(&text), &err), "0125", piece);
    text.size -= strlen("year > 0");
    buffer_printf(&text, "%syear > 0", piece);
    assert_refused(SCOPE_NODES, buffer_text(&text), mention);
    buffer_free(&text);
}

TEST(limits)
{
    assert_limit("NOT ", QUERY_DEPTH_MAX, "nest more than");
    assert_limit("year = 1 OR ", QUERY_TESTS_MAX - 1, "tests");
    assert_limit(" ", QUERY_BYTES_MAX - strlen("year > 0"), "longer than");
    /* No one value is too much here, but all four are. */
    add("run", "string",
        "aaaaaaaaaaaaaaaaaaaaa!\naaaaaaaaaaaaaaaaaaaaa!\n"
        "aaaaaaaaaaaaaaaaaaaaa!\naaaaaaaaaaaaaaaaaaaaa!\n");
    assert_refused(SCOPE_NODES, "run =~ '^(a+)+$'", "character 8 of the query: the regular");
}

TEST(only_what_is_named_counts_as_a_change)
{
    struct graph *before = retain(graph);
    struct column *degrees = derived_column(graph, DERIVED_DEGREE, &err);
    put("nodes/attrs/year", "1\n2\n3\n4\n");
    struct column *again = derived_column(graph, DERIVED_DEGREE, &err);
    assert_ptr_equal(again, degrees);
    assert_true(query_selects_same(before, graph, SCOPE_NODES, BYTES("$degree > 1 OR name = ''")));
    assert_false(query_selects_same(before, graph, SCOPE_EDGES, BYTES("weight > $src.year")));
    put("edges/by-id/0/target", "0\n");
    assert_true(query_selects_same(before, graph, SCOPE_NODES, BYTES("name = ''")));
    assert_false(query_selects_same(before, graph, SCOPE_NODES, BYTES("$degree > 1")));
    assert_false(query_selects_same(before, graph, SCOPE_EDGES, BYTES("$dst.name = ''")));
    assert_column(derived_column(graph, DERIVED_DEGREE, &err), "212001", "degree");
    assert_column(derived_column(graph, DERIVED_COMPONENT, &err), "211001", "component");
    release(again);
    release(degrees);
    release(before);
}

static struct block *refuse_to_load(struct column_loader *loader, size_t index, struct error *why)
{
    (void)loader, (void)index;
    error_set(why, EIO, "damaged");
    return NULL;
}

TEST(a_column_is_loaded_only_where_it_decides)
{
    static struct column_loader loader = {.load = refuse_to_load};
    shared_init(&loader.shared, NULL);
    struct column *column = column_lazy(DERIVED_TYPE, 6, NULL, &loader, &err);
    become(graph_copy(graph, &err));
    assert_true(graph_set_attribute(graph, SCOPE_NODES, "cold", column, &err));
    release(column);
    static const char *const cases[][2] = {{"year > 2000", "2"}, {"year < 0 AND cold = 1", ""}};
    assert_selects(SCOPE_NODES, cases, COUNT_OF(cases));
    assert_null(query_select(graph, SCOPE_NODES, BYTES("year > 0 AND cold = 1"), &err));
    assert_int_equal(err.code, EIO);
}

static const char summary[] = "attribute\ttype\tmissing\tleast\tgreatest\tmean\tcommonest\n"
                              "at\tf32[2]\t1\t0.1\t2\t1.025\t1:2\n"
                              "big\tu64\t1\t0\t18446744073709551615\t12297829382473034000\t\\N\n"
                              "doc\tjson\t0\t\\N\t\\N\t\\N\t\\N\n"
                              "list\tjson\t0\t\\N\t\\N\t\\N\t\\N\n"
                              "mix\tweighted-multicategory\t0\tblue\tred\t\\N\tred:2\n"
                              "my%20name\tstring[2]\t1\t\\e\t\\xff\t\\N\t\\e:2\n"
                              "name\tstring\t0\tAda\tDi\t\\N\t\\N\n"
                              "ok\tbool\t1\tfalse\ttrue\t0.666667\ttrue:2\n"
                              "tags\tmulticategory\t1\ta\tb\t\\N\tb:2\n"
                              "team\tcategory\t1\tblue\tred\t\\N\tred:2\n"
                              "year\ti32\t0\t1815\t2001\t1942.75\t\\N\n";

TEST(each_allocation_may_fail)
{
    add_every_type();
    struct span text = BYTES("team =~ 'e' AND $any.neighbor.year > year AND $component IN (1, 2) "
                             "AND name < $any.neighbor.name "
                             "AND ($both.neighbor.tags = 'b' OR list.dot(at) > 9)");
    for (long nth = 1;; nth++) {
        struct buffer out = {0};
        faults_start((struct faults){.nth = nth});
        struct column *selected = query_select(graph, SCOPE_NODES, text, &err);
        struct column *near = selected ? around(5, 2) : NULL;
        bool ok = near && summary_print(&out, graph, SCOPE_NODES, &err);
        const char *failed = faults_stop();
        if (ok)
            assert_string_equal(buffer_text(&out), summary);
        else
            assert_int_equal(err.code, ENOMEM);
        if (selected)
            assert_column(selected, "0", "the query");
        if (near)
            assert_column(near, "125", "two hops");
        buffer_free(&out);
        if (!failed)
            break;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_SAMPLE(every_type),
        ON_NAMED(hyperedges_and_unlisted_ends),
        ON_SAMPLE(a_refusal_has_place_cause_and_nearest_names),
        ON_SAMPLE(limits),
        ON_SAMPLE(only_what_is_named_counts_as_a_change),
        ON_SAMPLE(a_column_is_loaded_only_where_it_decides),
        ON_SAMPLE(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
