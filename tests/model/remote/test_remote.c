/* A graph that is sent in parts arrives whole, and a damaged part is refused or harmless. */
#include "model/graph/rows.h"
#include "model/remote/receiver.h"
#include "model/remote/sender.h"
#include "tests/model/unit.h"

#include <errno.h>
#include <stdlib.h>

#define PIECE 1000

static struct error err;

struct test_channel {
    struct graph_channel channel;
    struct graph_sender *sender;
    uint32_t damaged_column;
    size_t damaged_byte; /* SIZE_MAX: none */
    bool cuts;           /* the part ends at that byte, which otherwise is changed */
    bool reached;
};

static bool fetch(struct graph_channel *channel, struct graph_part part, struct buffer *out,
                  struct error *failure)
{
    struct test_channel *own = (struct test_channel *)channel;
    uint64_t size;
    do {
        char piece[PIECE];
        if (!graph_sender_read(own->sender, part, out->size, piece, PIECE, &size, failure))
            return false;
        buffer_add(out, piece, size - out->size < PIECE ? size - out->size : PIECE);
    } while (out->size < size);
    if (!buffer_ok(out, failure))
        return false;
    if (part.column != own->damaged_column || !out->data || own->damaged_byte >= size)
        return true;
    own->reached = true;
    if (own->cuts)
        out->size = own->damaged_byte;
    else
        ((uint8_t *)out->data)[own->damaged_byte] ^= (uint8_t)(1 + random_below(255));
    return true;
}

static void destroy_channel(void *object)
{
    release(((struct test_channel *)object)->sender);
    free(object);
}

static struct test_channel *channel_to(const struct graph *graph, uint64_t process)
{
    struct test_channel *own = shared_new(sizeof *own, destroy_channel, &err);
    own->channel.name = "g";
    own->channel.process = process;
    own->channel.fetch = fetch;
    own->sender = graph_sender_new(graph, BYTES("note"), &err);
    own->damaged_byte = SIZE_MAX;
    return own;
}

static struct graph *received(const struct graph *graph, uint64_t process)
{
    struct test_channel *own = channel_to(graph, process);
    struct buffer note = {0};
    struct graph *copy = graph_receive(&own->channel, &note, &err);
    assert_non_null(copy);
    assert_string_equal(buffer_text(&note), "note");
    buffer_free(&note);
    release(own);
    return copy;
}

static struct column *add_filled(struct graph *graph, const char *name, struct type type,
                                 struct cell fill)
{
    struct column *column = column_filled(type, graph->scopes[SCOPE_NODES].slots, fill, &err);
    assert_true(graph_set_attribute(graph, SCOPE_NODES, name, column, &err));
    release(column);
    return graph_attribute(graph, SCOPE_NODES, name);
}

static struct graph *sample(uint64_t slots)
{
    struct graph *graph = graph_new(true, &err);
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    nodes->slots = nodes->count = slots;
    assert_true(column_grow(nodes->present, slots, (struct cell){"\1", 1, false}, &err));
    add_filled(graph, "age", (struct type){KIND_I32, 2}, (struct cell){.missing = true});
    add_filled(graph, "name", (struct type){KIND_STRING, 1}, (struct cell){"Ada", 3, false});
    struct dictionary *labels = dictionary_new(&err);
    assert_true(dictionary_add(labels, -7, BYTES("red"), &err));
    struct cell member = {&(struct member){-7, 1}, sizeof(struct member), false};
    column_set_dictionary(add_filled(graph, "tags", (struct type){KIND_MULTICATEGORY, 1}, member),
                          labels);
    release(labels);
    uint64_t end;
    graph->hyper_ends = hyper_ends_new(&err);
    assert_true(end_of_nodes(graph->hyper_ends, (uint32_t[]){0, 1}, 2, &end, &err));
    assert_true(end_of_nodes(graph->hyper_ends, (uint32_t[]){0, 1, 2}, 3, &end, &err));
    struct elements *edges = &graph->scopes[SCOPE_EDGES];
    edges->slots = edges->count = 1;
    assert_true(column_grow(edges->present, 1, (struct cell){"\1", 1, false}, &err));
    assert_true(column_grow(graph->endpoints, 1, (struct cell){&end, sizeof end, false}, &err));
    return graph;
}

TEST(a_graph_arrives_as_it_was)
{
    struct graph *graph = sample(BLOCK_ROWS + 5);
    struct graph *copy = received(graph, 1);
    assert_true(copy->directed);
    struct block *ends = column_block(copy->endpoints, 0, &err);
    assert_int_equal(end_nodes(copy->hyper_ends, endpoints_of_row(ends, 0).target).count, 3);
    release(ends);
    assert_int_equal(copy->scopes[SCOPE_NODES].attribute_count, 3);
    for (size_t i = 0; i < 3; i++) {
        const struct attribute *sent = &graph->scopes[SCOPE_NODES].attributes[i];
        const struct column *column = graph_attribute(copy, SCOPE_NODES, sent->name);
        assert_true(dictionary_equal(column->dictionary, sent->column->dictionary));
        for (size_t index = 0; index < 2; index++) {
            struct block *block = column_block(column, index, &err);
            assert_true(rows_all_equal(block, sent->column->blocks[index]));
            release(block);
        }
    }
    release(copy);
    release(graph);
}

TEST(shared_blocks_stay_shared_if_one_process_sent_them)
{
    struct graph *old = sample(BLOCK_ROWS + 5);
    struct graph *new = graph_copy(old, &err);
    struct column *names = column_copy(graph_attribute(old, SCOPE_NODES, "name"), &err);
    struct block_builder builder = {.type = names->type};
    for (int row = 0; row < 5; row++)
        block_builder_add(&builder, (struct cell){"Bo", 2, false});
    struct block *block = block_builder_finish(&builder, &err);
    column_set_block(names, 1, block);
    assert_true(graph_set_attribute(new, SCOPE_NODES, "name", names, &err));
    struct graph *copies[] = {received(old, 1), received(new, 1), received(old, 2)};
    const struct column *columns[COUNT_OF(copies)];
    for (size_t i = 0; i < COUNT_OF(copies); i++)
        columns[i] = graph_attribute(copies[i], SCOPE_NODES, "name");
    assert_true(column_block_same(columns[0], columns[1], 0));
    assert_false(column_block_same(columns[0], columns[1], 1));
    assert_false(column_block_same(columns[0], columns[2], 0));
    assert_false(column_block_same(columns[0], names, 0));
    for (size_t i = 0; i < COUNT_OF(copies); i++)
        release(copies[i]);
    release(block);
    release(names);
    release(new);
    release(old);
}

static bool loads(const struct graph *graph)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    struct block *ends = column_block_once(graph->endpoints, 0, &err);
    bool ok = ends;
    release(ends);
    for (size_t i = 0; ok && i < nodes->attribute_count; i++) {
        struct block *block = column_block_once(nodes->attributes[i].column, 0, &err);
        ok = block && rows_all_equal(block, block);
        release(block);
    }
    return ok;
}

static void damage_each_byte(struct test_channel *own)
{
    own->damaged_byte = 0;
    do {
        own->reached = false;
        struct buffer note = {0};
        struct graph *copy = graph_receive(&own->channel, &note, &err);
        if (copy && loads(copy))
            assert_false(own->cuts && own->reached);
        else
            assert_true(own->reached && (err.code == EIO || err.code == EINVAL));
        release(copy);
        buffer_free(&note);
        own->damaged_byte++;
    } while (own->reached);
    assert_true(own->damaged_byte > sizeof(uint64_t) + 1);
}

TEST(damage_is_refused_or_harmless)
{
    struct graph *graph = sample(3);
    struct test_channel *own = channel_to(graph, 1);
    static const uint32_t columns[] = {OUTLINE_COLUMN, 0, 1, 2, 3, 6};
    for (size_t i = 0; i < 2 * COUNT_OF(columns); i++) {
        own->damaged_column = columns[i / 2];
        own->cuts = i % 2;
        damage_each_byte(own);
    }
    release(own);
    release(graph);
}

TEST(a_part_that_does_not_exist_is_refused)
{
    struct graph *graph = sample(3);
    struct graph_sender *sender = graph_sender_new(graph, BYTES(""), &err);
    uint64_t size;
    char byte = 'x';
    assert_false(graph_sender_read(sender, (struct graph_part){99, 0}, 0, &byte, 1, &size, &err));
    assert_false(graph_sender_read(sender, (struct graph_part){0, 1}, 0, &byte, 1, &size, &err));
    assert_true(graph_sender_read(sender, (struct graph_part){0, 0}, 999, &byte, 1, &size, &err));
    assert_int_equal(byte, 'x');
    release(sender);
    release(graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_graph_arrives_as_it_was),
        cmocka_unit_test(shared_blocks_stay_shared_if_one_process_sent_them),
        cmocka_unit_test(damage_is_refused_or_harmless),
        cmocka_unit_test(a_part_that_does_not_exist_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
