/*
 * The input is a query, tried on the nodes and the edges of a graph with every type, missing
 * values and hyperedges. Nothing may match both it and its negation.
 */
#include "model/edit/edit.h"
#include "model/graph/rows.h"
#include "model/query/query.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"

#include <stdlib.h>

static const struct {
    enum scope scope;
    enum form form;
    const char *text;
} contents[] = {
    {SCOPE_NODES, FORM_SCHEMA,
     "b\tbool\nc\tcategory\nd\tcategory[2]\nf\tf64\ni\ti32\nj\tjson\nm\tmulticategory\ns\tstring\n"
     "t\tstring[2]\nu\tu64\nv\tf32[3]\nw\tweighted-multicategory\n"},
    {SCOPE_NODES, FORM_TABLE,
     "id\tb\tc\td\tf\ti\tj\tm\ts\tt\tu\tv\tw\n"
     "a\ttrue\tx\tx;y\t0.1\t-1\t[1,2,3]\tx;y\taaaaaab\tx;\t18446744073709551615\t1 2 3\tx:2\n"
     "b\tfalse\ty\t\\N;x\tnan\t0\t[\"\\u00e9\",null,{}]\t\t\\xff\\n\t\\N;y\t0\tnan \\N inf\t\n"
     "c\t\\N\t\\N\t\\N\t\\N\t\\N\t\\N\t\\N\t\\N\t\\N\t\\N\t\\N\t\\N\n"
     "d\ttrue\t\\#7\ty;y\t-inf\t7\ttrue\ty\t\té;é\t1\t0 0 0\tx:1;y:0\n"},
    {SCOPE_EDGES, FORM_SCHEMA, "e\tf32\n"},
    {SCOPE_EDGES, FORM_TABLE,
     "id\tsource\ttarget\te\np\ta\tb\t1\nq\ta;b\tc\t\\N\nr\ta;b;c\t\\N\t0.1\nl\tb\tb\t-1\n"},
};

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope, (void)name, (void)err;
    return type.dimension > 0;
}

static bool allow_missing(struct type type)
{
    return type.dimension > 0;
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    (void)text, (void)err;
    return type.dimension > 0;
}

static struct graph *build_graph(void)
{
    static const struct rules rules = {.allow_attribute = allow_attribute,
                                       .allow_missing = allow_missing,
                                       .allow_text = allow_text};
    struct graph *graph = graph_new(true, &failure);
    REQUIRE(graph && (graph->hyper_ends = hyper_ends_new(&failure)));
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        REQUIRE(graph->scopes[scope].ids = column_filled(IDS_TYPE, 0, (struct cell){0}, &failure));
    for (size_t i = 0; i < COUNT_OF(contents); i++) {
        struct edit_target target = {.form = contents[i].form, .scope = contents[i].scope};
        struct graph *next = edit_text(graph, &target, span_of(contents[i].text), &rules, &failure);
        REQUIRE(next);
        release(graph);
        graph = next;
    }
    return graph;
}

/* A byte for each slot, or NULL if the query is refused. */
static char *select_slots(const struct graph *graph, enum scope scope, struct span text)
{
    struct column *column = query_select(graph, scope, text, &failure);
    char *slots = column ? rows_flatten(column, 0, &failure) : NULL;
    if (!slots)
        require_refusal();
    release(column);
    return slots;
}

void fuzz_query(struct span input)
{
    static struct graph *graph;
    if (!graph)
        graph = build_graph();
    struct buffer negation = {0};
    buffer_add_text(&negation, "NOT (");
    buffer_add(&negation, input.data, input.size);
    buffer_add_char(&negation, ')');
    REQUIRE(buffer_ok(&negation, &failure));
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        char *matching = select_slots(graph, scope, input);
        char *others = matching ? select_slots(graph, scope, buffer_span(&negation)) : NULL;
        for (size_t slot = 0; others && slot < graph->scopes[scope].slots; slot++) {
            if (matching[slot] && others[slot])
                finding("slot %zu matches both the query and its negation", slot);
        }
        REQUIRE(!matching || query_selects_same(graph, graph, scope, input));
        free(matching);
        free(others);
    }
    buffer_free(&negation);
}
