/*
 * A test on one node's values is judged once for each node, and edges look the result up. A test
 * that compares the values of two elements holds the nodes' blocks, and is judged for each pair.
 */
#include "model/query/across.h"

#include "model/base/parallel.h"
#include "model/graph/edge_scan.h"
#include "model/query/edge_walk.h"
#include "model/query/pairs.h"

#include <stdlib.h>

#define PREFETCH_DISTANCE 16

struct across {
    struct evaluation *evaluation;
    const struct test *test;
    uint64_t node_slots;
    uint8_t *truths; /* by node; NULL for a test on pairs */
    struct pairs pairs;
    _Atomic uint8_t *ranks; /* for neighbours: each node's best rank_of, or 0 for none */
};

static bool is_on_pairs(const struct test *test)
{
    return test_has_two_operands(test) && test->left.qualifier != test->right.qualifier;
}

static bool is_on_nodes(const struct across *across, size_t side)
{
    return across->pairs.keys[side];
}

static bool judge_nodes(void *context, size_t index, struct error *err)
{
    const struct across *across = context;
    return test_block(across->evaluation, across->test, SCOPE_NODES, index, NULL,
                      across->truths + index * BLOCK_ROWS, err);
}

static inline enum truth truth_at(const struct across *across, uint64_t node)
{
    return node < across->node_slots ? across->truths[node] : test_of_nobody(across->test);
}

static inline bool wants_all_neighbors(const struct test *test)
{
    return test->left.qualifier == OF_ALL_NEIGHBORS || test->right.qualifier == OF_ALL_NEIGHBORS;
}

/* From 1 to 3. Of a node's neighbours, the one with the highest rank decides. */
static inline uint8_t rank_of(const struct test *test, enum truth truth)
{
    return (uint8_t)(1 + (wants_all_neighbors(test) ? TRUTH_TRUE - truth : truth));
}

static enum truth truth_of_rank(const struct test *test, uint8_t rank)
{
    if (rank == 0)
        return TRUTH_FALSE;
    return wants_all_neighbors(test) ? TRUTH_TRUE - (rank - 1) : rank - 1;
}

static inline void raise_rank(const struct across *across, uint64_t node, uint8_t rank)
{
    if (node >= across->node_slots)
        return;
    uint8_t old = atomic_load_explicit(&across->ranks[node], memory_order_relaxed);
    while (old < rank && !atomic_compare_exchange_weak(&across->ranks[node], &old, rank))
        continue;
}

/* With `fellows`, the two lists are one, and a node is not its own neighbour. */
static inline void rank_by_lookup(const struct across *across, struct end_nodes nodes,
                                  struct end_nodes others, bool fellows)
{
    uint64_t best_node = NO_ENDPOINT;
    uint8_t best = 0;
    uint8_t second = 0;
    for (size_t i = 0; i < others.count; i++) {
        uint64_t other = end_node(others, i);
        uint8_t rank = rank_of(across->test, truth_at(across, other));
        if (rank > best) {
            second = best;
            best = rank;
            best_node = other;
        } else if (rank > second && other != best_node) {
            second = rank;
        }
    }
    for (size_t i = 0; i < nodes.count; i++) {
        uint64_t node = end_node(nodes, i);
        raise_rank(across, node, fellows && node == best_node ? second : best);
    }
}

static void rank_by_pairs(const struct across *across, struct tester *tester,
                          struct end_nodes nodes, struct end_nodes others, bool fellows)
{
    size_t own_side = across->test->left.qualifier == OF_SELF ? 0 : 1;
    if (!tester_allow_pairs(tester, nodes.count, others.count))
        return;
    for (size_t i = 0; i < nodes.count; i++) {
        uint64_t node = end_node(nodes, i);
        if (node >= across->node_slots || across->ranks[node] == 1 + TRUTH_TRUE)
            continue;
        pairs_read(&across->pairs, tester, own_side, node);
        for (size_t j = 0; j < others.count; j++) {
            if (fellows && end_node(others, j) == node)
                continue;
            pairs_read(&across->pairs, tester, !own_side, end_node(others, j));
            raise_rank(across, node, rank_of(across->test, tester_judge(tester)));
        }
    }
}

static inline void rank_side(const struct across *across, struct tester *tester,
                             struct end_nodes nodes, struct end_nodes opposite)
{
    bool fellows = opposite.count == 0;
    if (across->truths)
        rank_by_lookup(across, nodes, fellows ? nodes : opposite, fellows);
    else
        rank_by_pairs(across, tester, nodes, fellows ? nodes : opposite, fellows);
}

/* For an edge some rows ahead, so that the waits for memory overlap. */
__attribute__((always_inline)) static inline void prefetch_keys(const struct across *across,
                                                                const struct endpoints *endpoints,
                                                                uint32_t row, uint32_t rows)
{
    if (across->truths || row + PREFETCH_DISTANCE >= rows)
        return;
    struct endpoints pair = endpoints[row + PREFETCH_DISTANCE];
    for (size_t side = 0; side < 2 && edge_is_plain(pair, across->node_slots); side++) {
        enum qualifier qualifier = test_side(across->test, side)->qualifier;
        if (across->pairs.keys[side] && qualifier != OF_TARGET)
            __builtin_prefetch(&across->pairs.keys[side][pair.source]);
        if (across->pairs.keys[side] && qualifier != OF_SOURCE)
            __builtin_prefetch(&across->pairs.keys[side][pair.target]);
    }
}

/* The short way, for a plain edge. False if the values themselves must be compared. */
static inline bool rank_quickly(const struct across *across, uint64_t node, uint64_t other)
{
    const struct test *test = across->test;
    bool own_first = test->left.qualifier == OF_SELF;
    enum truth truth = across->truths
                           ? across->truths[other]
                           : test_by_keys(test, across->pairs.keys[0][own_first ? node : other],
                                          across->pairs.keys[1][own_first ? other : node]);
    if (!across->truths && truth == TRUTH_UNKNOWN)
        return false;
    raise_rank(across, node, rank_of(test, truth));
    return true;
}

static bool rank_block(void *context, const struct edge_block *edges, struct error *err)
{
    const struct across *across = context;
    struct tester tester = {.evaluation = across->evaluation, .test = across->test, .err = err};
    for (uint32_t i = 0; !tester.failed && i < edges->count; i++) {
        prefetch_keys(across, edges->endpoints, edges->rows[i], edges->rows[edges->count - 1]);
        struct endpoints pair = edges->endpoints[edges->rows[i]];
        if (edge_is_plain(pair, across->node_slots) &&
            rank_quickly(across, pair.source, pair.target) &&
            rank_quickly(across, pair.target, pair.source))
            continue;
        struct edge_sides sides = edge_sides_of(across->evaluation->graph, pair);
        rank_side(across, &tester, sides.sources, sides.targets);
        rank_side(across, &tester, sides.targets, sides.sources);
    }
    return tester_finish(&tester);
}

static bool prepare(struct across *across, struct error *err)
{
    size_t blocks = blocks_for(across->node_slots);
    if (is_on_pairs(across->test)) {
        if (!pairs_prepare(&across->pairs, across->evaluation, across->test, err))
            return false;
    } else if (!(across->truths = bounded_calloc(blocks + 1, BLOCK_ROWS))) {
        return error_memory(err);
    } else if (!parallel_for(blocks, judge_nodes, across, err)) {
        return false;
    }
    if (across->evaluation->scope == SCOPE_EDGES)
        return true;
    across->ranks = bounded_calloc(blocks + 1, BLOCK_ROWS);
    bool ok = across->ranks ? edge_walk(across->evaluation->graph, rank_block, across, err)
                            : error_memory(err);
    pairs_free(&across->pairs);
    return ok;
}

struct across *across_prepare(struct evaluation *evaluation, const struct test *test,
                              struct error *err)
{
    struct across *across = malloc(sizeof *across);
    if (!across) {
        error_memory(err);
        return NULL;
    }
    *across = (struct across){.evaluation = evaluation,
                              .test = test,
                              .node_slots = evaluation->graph->scopes[SCOPE_NODES].slots};
    if (prepare(across, err))
        return across;
    across_free(across);
    return NULL;
}

void across_free(struct across *across)
{
    if (!across)
        return;
    pairs_free(&across->pairs);
    free(across->truths);
    free((void *)across->ranks);
    free(across);
}

/* The members of an edge that a qualifier means. An end without nodes counts as one NO_ENDPOINT. */
struct members {
    struct edge_sides sides;
    size_t count;
    bool all;
};

static inline struct members members_for(enum qualifier qualifier, struct edge_sides sides)
{
    if (qualifier == OF_SELF || qualifier == OF_TARGET)
        sides.sources.count = 0;
    if (qualifier == OF_SELF || qualifier == OF_SOURCE)
        sides.targets.count = 0;
    if (edge_member_count(&sides) == 0)
        sides.sources = (struct end_nodes){.count = 1, .only = NO_ENDPOINT};
    return (struct members){sides, edge_member_count(&sides), qualifier == OF_BOTH_ENDS};
}

static inline enum truth edge_by_lookup(const struct across *across, struct edge_sides sides)
{
    struct members members = members_for(across->test->left.qualifier, sides);
    enum truth truth = truth_of_none(members.all);
    for (size_t i = 0; i < members.count; i++)
        truth = truth_join(truth, truth_at(across, edge_member(&members.sides, i)), members.all);
    return truth;
}

/* A side that belongs to the edge itself has been read already. */
static enum truth edge_by_pairs(const struct across *across, struct tester *tester,
                                struct edge_sides sides)
{
    struct members left = members_for(across->test->left.qualifier, sides);
    struct members right = members_for(across->test->right.qualifier, sides);
    if (!tester_allow_pairs(tester, left.count, right.count))
        return TRUTH_UNKNOWN;
    enum truth outer = truth_of_none(left.all);
    for (size_t i = 0; i < left.count; i++) {
        if (is_on_nodes(across, 0))
            pairs_read(&across->pairs, tester, 0, edge_member(&left.sides, i));
        enum truth inner = truth_of_none(right.all);
        for (size_t j = 0; j < right.count; j++) {
            if (is_on_nodes(across, 1))
                pairs_read(&across->pairs, tester, 1, edge_member(&right.sides, j));
            inner = truth_join(inner, tester_judge(tester), right.all);
        }
        outer = truth_join(outer, inner, left.all);
    }
    return outer;
}

/* The nodes that a qualifier means on a plain edge; the same twice if it means one. */
static inline struct endpoints ends_for(enum qualifier qualifier, struct endpoints pair)
{
    return (struct endpoints){qualifier == OF_TARGET ? pair.target : pair.source,
                              qualifier == OF_SOURCE ? pair.source : pair.target};
}

static inline double key_at(const struct across *across, size_t side, uint64_t node, double own)
{
    return across->pairs.keys[side] ? across->pairs.keys[side][node] : own;
}

/* The short way, for a plain edge. False if the values themselves must be compared. */
static inline bool edge_quickly(const struct across *across, struct endpoints pair, double own_key,
                                uint8_t *truth)
{
    const struct test *test = across->test;
    struct endpoints left = ends_for(test->left.qualifier, pair);
    if (across->truths) {
        *truth = (uint8_t)truth_join(across->truths[left.source], across->truths[left.target],
                                     test->left.qualifier == OF_BOTH_ENDS);
        return true;
    }
    struct endpoints right = ends_for(test->right.qualifier, pair);
    enum truth inner[2];
    for (size_t end = 0; end < 2; end++) {
        double key = key_at(across, 0, end ? left.target : left.source, own_key);
        enum truth first = test_by_keys(test, key, key_at(across, 1, right.source, own_key));
        enum truth second = test_by_keys(test, key, key_at(across, 1, right.target, own_key));
        if (first == TRUTH_UNKNOWN || second == TRUTH_UNKNOWN)
            return false;
        inner[end] = truth_join(first, second, test->right.qualifier == OF_BOTH_ENDS);
    }
    *truth = (uint8_t)truth_join(inner[0], inner[1], test->left.qualifier == OF_BOTH_ENDS);
    return true;
}

static bool judge_edges(const struct across *across, size_t index, const char *wanted,
                        uint8_t *truths, struct error *err)
{
    const struct graph *graph = across->evaluation->graph;
    const struct test *test = across->test;
    const struct operand *own = NULL;
    if (is_on_pairs(test))
        own = !is_on_nodes(across, 0) ? &test->left : !is_on_nodes(across, 1) ? &test->right : NULL;
    struct operand_blocks blocks = {0};
    struct block *endpoints = edge_scan_block(graph->endpoints, index, err);
    struct tester tester = {.evaluation = across->evaluation, .test = test, .err = err};
    tester.failed = !endpoints || (own && !operand_load(own, &graph->scopes[SCOPE_EDGES], index,
                                                        wanted, &blocks, err));
    for (uint32_t row = 0; endpoints && !tester.failed && row < endpoints->rows; row++) {
        if (!wanted[row])
            continue;
        prefetch_keys(across, (const void *)endpoints->data, row, endpoints->rows);
        struct endpoints pair = endpoints_of_row(endpoints, row);
        if (own)
            tester_read(&tester, own, &blocks, (uint64_t)index * BLOCK_ROWS + row);
        if (edge_is_plain(pair, across->node_slots) &&
            edge_quickly(across, pair,
                         own ? pairs_key(&across->pairs, &tester, own == &test->right) : NAN,
                         &truths[row]))
            continue;
        struct edge_sides sides = edge_sides_of(graph, pair);
        truths[row] = (uint8_t)(across->truths ? edge_by_lookup(across, sides)
                                               : edge_by_pairs(across, &tester, sides));
    }
    operand_blocks_free(&blocks);
    release(endpoints);
    return tester_finish(&tester);
}

bool across_block(const struct across *across, size_t index, const char *wanted, uint8_t *truths,
                  struct error *err)
{
    if (!across->ranks)
        return judge_edges(across, index, wanted, truths, err);
    for (uint32_t row = 0; row < rows_in_block(across->node_slots, index); row++)
        truths[row] = (uint8_t)truth_of_rank(across->test, across->ranks[index * BLOCK_ROWS + row]);
    return true;
}
