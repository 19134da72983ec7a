/* Columns, graphs and dictionaries: what they share, load and find. */
#include "model/base/cache.h"
#include "model/graph/graph.h"
#include "tests/model/unit.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#define SLOTS (2 * BLOCK_ROWS + 10)

static const struct type u32 = {KIND_U32, 1};
static struct error err;

/* Each slot holds its own number. */
struct counting_loader {
    struct column_loader loader;
    int loads;
};

static struct block *load_numbers(struct column_loader *loader, size_t index, struct error *failure)
{
    ((struct counting_loader *)loader)->loads++;
    struct block *block = block_new_fixed(u32, rows_in_block(SLOTS, index), failure);
    for (uint32_t row = 0; row < block->rows; row++)
        ((uint32_t *)block->data)[row] = (uint32_t)index * BLOCK_ROWS + row;
    return block;
}

static struct column *numbers(uint64_t slots)
{
    struct counting_loader *counting = calloc(1, sizeof *counting);
    shared_init(&counting->loader.shared, free);
    counting->loader.load = load_numbers;
    struct column *column = column_lazy(u32, slots, NULL, &counting->loader, &err);
    release(counting);
    return column;
}

static int loads_of(const struct column *column)
{
    return ((const struct counting_loader *)column->loader)->loads;
}

static uint32_t value_at(const struct column *column, uint64_t slot)
{
    struct block *block = column_block(column, slot / BLOCK_ROWS, &err);
    assert_int_equal(block->rows, rows_in_block(column->slots, slot / BLOCK_ROWS));
    uint32_t value = ((const uint32_t *)block->data)[slot % BLOCK_ROWS];
    release(block);
    return value;
}

TEST(copies_share_loaded_blocks_and_strangers_do_not)
{
    struct column *column = numbers(SLOTS);
    struct column *copy = column_copy(column, &err);
    struct column *stranger = numbers(SLOTS);
    stranger->lineage = column->lineage;
    copy->lineage = next_serial();
    assert_int_equal(value_at(column, 5) + value_at(copy, 6) + value_at(stranger, 7), 18);
    assert_int_equal(loads_of(column), 1);
    assert_int_equal(loads_of(stranger), 1);
    assert_true(column_block_same(column, copy, 0));
    assert_false(column_block_same(column, stranger, 0));
    assert_false(column_block_same(column, copy, 3));
    assert_false(column_block_same(column, NULL, 0));

    struct block *second = column_block(column, 1, &err);
    column_set_block(copy, 0, second);
    assert_int_equal(value_at(copy, 0), BLOCK_ROWS);
    assert_int_equal(value_at(column, 0), 0);
    assert_false(column_block_same(column, copy, 0));
    assert_in_range(column_bytes_beyond(copy, column), block_bytes(second),
                    block_bytes(second) + 200);
    release(second);
    release(column);
    release(copy);
    release(stranger);
}

TEST(growing_keeps_values_and_costs_little)
{
    struct column *column = numbers(SLOTS);
    struct column *grown = column_copy(column, &err);
    uint64_t slots = 100 * BLOCK_ROWS + 1;
    assert_true(column_grow(grown, slots, (struct cell){&(uint32_t){9}, 4, false}, &err));
    assert_int_equal(value_at(grown, SLOTS - 1), SLOTS - 1);
    for (uint64_t slot = SLOTS; slot < slots; slot += 1000)
        assert_int_equal(value_at(grown, slot), 9);
    assert_int_equal(value_at(grown, slots - 1), 9);
    assert_true(column_block_same(column, grown, 1));
    assert_false(column_block_same(column, grown, 2));
    assert_true(column_bytes_beyond(grown, column) < 3 * sizeof(uint32_t) * BLOCK_ROWS);
    release(column);
    release(grown);
}

TEST(a_block_that_does_not_fit_is_an_error)
{
    struct column *column = numbers(SLOTS + 1);
    assert_null(column_block(column, 2, &err));
    assert_int_equal(err.code, EIO);
    assert_null(column_block(column, 3, &err));
    release(column);
}

TEST(the_cache_drops_what_was_used_longest_ago)
{
    size_t limit = 5 * sizeof(uint32_t) * BLOCK_ROWS / 2;
    cache_set_limit(limit);
    struct column *a = numbers(SLOTS);
    struct column *b = numbers(SLOTS);
    value_at(a, 0);
    value_at(b, 0);
    value_at(a, 0);
    value_at(b, BLOCK_ROWS);
    release(column_block_once(b, 0, &err));
    value_at(a, 0);
    assert_int_equal(loads_of(a), 1);
    assert_int_equal(loads_of(b), 3);
    assert_in_range(cache_bytes(), 1, limit);
    cache_set_limit(0);
    assert_int_equal(cache_bytes(), 0);
    cache_set_limit(CACHE_DEFAULT_LIMIT);
    release(a);
    release(b);
}

TEST(the_cache_finds_each_of_many)
{
    struct block *blocks[2] = {block_new_fixed(u32, 1, &err), block_new_fixed(u32, 1, &err)};
    uint64_t owner = next_serial();
    for (uint64_t i = 0; i < 10000; i++)
        cache_put(owner, i % 5000, blocks[i / 5000], 1);
    for (uint64_t i = 0; i <= 5000; i++) {
        void *found = cache_find(owner, i);
        assert_ptr_equal(found, i < 5000 ? blocks[1] : NULL);
        release(found);
    }
    assert_int_equal(blocks[0]->shared.references, 1);
    release(blocks[0]);
    release(blocks[1]);
}

TEST(a_copy_of_a_graph_is_independent)
{
    struct graph *graph = graph_new(true, &err);
    struct column *column = column_filled(u32, 1, (struct cell){.missing = true}, &err);
    static const char *const names[] = {"m", "z", "a", "m"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_true(graph_set_attribute(graph, SCOPE_GRAPH, names[i], column, &err));
    struct graph *copy = graph_copy(graph, &err);
    graph_drop_attribute(copy, SCOPE_GRAPH, "m");
    assert_null(graph_attribute(copy, SCOPE_GRAPH, "m"));
    assert_ptr_equal(graph_attribute(graph, SCOPE_GRAPH, "m"), column);
    assert_int_equal(copy->scopes[SCOPE_GRAPH].attribute_count, 2);
    assert_string_equal(copy->scopes[SCOPE_GRAPH].attributes[0].name, "a");
    assert_true(graph_bytes_beyond(copy, graph) < graph_bytes_beyond(copy, NULL));
    bool has = false;
    assert_true(graph_has(copy, SCOPE_GRAPH, 0, &has, &err) && has);
    assert_true(graph_has(copy, SCOPE_NODES, 0, &has, &err) && !has);
    release(column);
    release(graph);
    release(copy);
}

TEST(a_dictionary_finds_labels_and_codes)
{
    struct dictionary *dictionary = dictionary_new(&err);
    char text[16];
    for (int32_t code = 9999; code >= -1; code -= 2) {
        snprintf(text, sizeof text, "n%d", code);
        assert_true(dictionary_add(dictionary, code, span_of(text), &err));
    }
    struct dictionary *copy = dictionary_copy(dictionary, &err);
    assert_true(dictionary_equal(dictionary, copy));
    assert_false(dictionary_add(copy, 7, span_of("again"), &err));
    assert_true(dictionary_add(copy, 10000, span_of("n7"), &err));
    assert_false(dictionary_equal(dictionary, copy));
    assert_int_equal(dictionary_next_code(copy), 10001);
    for (int32_t code = -1; code < 10000; code++) {
        struct span label = {0};
        int32_t found = 0;
        snprintf(text, sizeof text, "n%d", code);
        assert_int_equal(dictionary_label(copy, code, &label), code & 1);
        assert_int_equal(dictionary_code(copy, span_of(text), &found), code & 1);
        assert_true(code % 2 == 0 || (found == code && span_equal(label, span_of(text))));
    }
    struct dictionary_entry *sorted = dictionary_sorted(dictionary, &err);
    for (size_t i = 0; i < dictionary_count(dictionary); i++)
        assert_int_equal(sorted[i].code, 2 * (int32_t)i - 1);
    free(sorted);
    release(dictionary);
    release(copy);
}

TEST(the_default_limit_follows_the_graph_within_bounds)
{
    assert_int_equal(cache_limit_for(1000), CACHE_DEFAULT_LIMIT);
    assert_true(cache_limit_for(7000000) <= 16 * (size_t)7000000);
    assert_true(cache_limit_for(UINT64_MAX) >= cache_limit_for(7000000));
    assert_int_equal(cache_limit_for(UINT64_MAX), cache_limit_for(UINT64_MAX / 16 + 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copies_share_loaded_blocks_and_strangers_do_not),
        cmocka_unit_test(growing_keeps_values_and_costs_little),
        cmocka_unit_test(a_block_that_does_not_fit_is_an_error),
        cmocka_unit_test(the_cache_drops_what_was_used_longest_ago),
        cmocka_unit_test(the_cache_finds_each_of_many),
        cmocka_unit_test(the_default_limit_follows_the_graph_within_bounds),
        cmocka_unit_test(a_copy_of_a_graph_is_independent),
        cmocka_unit_test(a_dictionary_finds_labels_and_codes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
