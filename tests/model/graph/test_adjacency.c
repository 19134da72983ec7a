#include "model/base/parallel.h"
#include "model/graph/adjacency.h"
#include "tests/model/unit.h"

#include <errno.h>

#define EDGES (SEGMENT_EDGES + BLOCK_ROWS + 5)
#define NODES 60

static struct error err;
static uint64_t ends[EDGES][2];
static char present[EDGES];

/* Nodes that share their low bits, and some that no graph can have. */
static uint64_t node_number(size_t index)
{
    return index == 0 ? NO_ENDPOINT : (uint64_t)(index % 20) + ((uint64_t)(index / 20) << 31);
}

static void fill(struct column **place, const void *data)
{
    struct column *column = column_filled((*place)->type, EDGES, (struct cell){0}, &err);
    size_t row_bytes = kind_width(column->type.kind) * column->type.dimension;
    for (size_t index = 0; index < blocks_for(EDGES); index++) {
        struct block *block = block_new_fixed(column->type, rows_in_block(EDGES, index), &err);
        memcpy(block->data, (const char *)data + index * BLOCK_ROWS * row_bytes,
               block->rows * row_bytes);
        column_set_block(column, index, block);
        release(block);
    }
    graph_set_column(place, column);
    release(column);
}

static struct graph *random_graph(void)
{
    struct graph *graph = graph_new(true, &err);
    struct elements *edges = &graph->scopes[SCOPE_EDGES];
    edges->slots = EDGES;
    for (size_t edge = 0; edge < EDGES; edge++) {
        ends[edge][0] = node_number(random_below(NODES));
        ends[edge][1] = node_number(random_below(NODES));
        present[edge] = (char)(random_below(4) > 0);
        edges->count += (uint64_t)present[edge];
    }
    fill(&edges->present, present);
    fill(&graph->endpoints, ends);
    return graph;
}

static bool compare_with_scan(void *adjacency, size_t index, struct error *failure)
{
    uint64_t node = node_number(index);
    struct buffer expected = {0};
    struct buffer found = {0};
    for (uint32_t edge = 0; edge < EDGES; edge++) {
        const uint64_t *pair = ends[edge];
        struct incidence incidence = {edge, (uint32_t)pair[0], (uint32_t)pair[1]};
        if (present[edge] && (pair[0] | pair[1]) >> 32 == 0 && (pair[0] == node || pair[1] == node))
            buffer_add(&expected, &incidence, sizeof incidence);
    }
    bool ok = adjacency_at(adjacency, node, &found, failure) &&
              (span_equal(buffer_span(&found), buffer_span(&expected)) ||
               error_set(failure, EIO, "node %zu has other edges", index));
    buffer_free(&expected);
    buffer_free(&found);
    return ok;
}

TEST(queries_from_many_threads_match_a_plain_scan)
{
    struct graph *graph = random_graph();
    struct adjacency *adjacency = adjacency_new(graph, &err);
    release(graph);
    if (!parallel_for(NODES, compare_with_scan, adjacency, &err))
        fail_msg("%s", err.message);
    release(adjacency);
}

TEST(it_fits_until_the_edges_change)
{
    struct graph *graph = random_graph();
    struct adjacency *adjacency = adjacency_new(graph, &err);
    assert_true(compare_with_scan(adjacency, 1, &err));
    struct column *copy = column_copy(graph->endpoints, &err);
    graph_set_column(&graph->endpoints, copy);
    assert_true(adjacency_fits(adjacency, graph));
    column_set_block(copy, 0, copy->blocks[1]);
    assert_false(adjacency_fits(adjacency, graph));
    release(copy);
    release(graph);
    release(adjacency);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(queries_from_many_threads_match_a_plain_scan),
        cmocka_unit_test(it_fits_until_the_edges_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
