#include "formats/bxnet/common/layout.h"
#include "tests/formats/bxnet/sample.h"

#include <errno.h>
#include <unistd.h>

static void assert_damage_reported(void)
{
    assert_int_equal(failure.code, EIO);
    assert_mentions(&failure, "sample: byte ");
}

/* Keeps the types whose framing can be wrong, and so keeps the file short. */
static struct container *small_container(const struct format *format)
{
    struct graph *graph = random_graph(20, 30);
    for (size_t scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct elements *elements = &graph->scopes[scope];
        for (size_t i = elements->attribute_count; i-- > 0;)
            if (scope == SCOPE_EDGES || kind_width(elements->attributes[i].column->type.kind) > 0)
                graph_drop_attribute(graph, scope, elements->attributes[i].name);
    }
    struct container *container = save(format, NULL, graph);
    release(graph);
    return container;
}

TEST(every_truncation_is_refused)
{
    FOR_BOTH(format)
    {
        struct container *container = small_container(format);
        struct buffer content = content_bytes(container);
        struct buffer bytes = pack(format, buffer_span(&content), 3000);
        for (size_t size = 0; size < bytes.size; size++) {
            assert_null(try_open(format, (struct span){bytes.data, size}));
            assert_damage_reported();
            assert_mentions(&failure, "cut short");
        }
        buffer_free(&bytes);
        buffer_free(&content);
        release(container);
    }
}

TEST(a_flipped_bit_is_refused_or_changes_nothing)
{
    FOR_BOTH(format)
    {
        struct container *container = small_container(format);
        struct buffer bytes = file_bytes(container);
        for (size_t i = 0; i < bytes.size; i += 1 + random_below(3)) {
            char bit = (char)(1 << random_below(8));
            bytes.data[i] ^= bit;
            struct container *opened = try_open(format, buffer_span(&bytes));
            if (opened)
                assert_same_graph(container->graph, opened->graph);
            else
                assert_damage_reported();
            release(opened);
            bytes.data[i] ^= bit;
        }
        buffer_free(&bytes);
        release(container);
    }
}

static void corrupt(struct buffer *content)
{
    static const uint64_t edge_cases[] = {0,         1,          11,         0xff,
                                          INT32_MAX, UINT32_MAX, UINT64_MAX, 1ULL << 63};
    uint64_t value =
        random_below(3) ? edge_cases[random_below(COUNT_OF(edge_cases))] : random_bits();
    size_t width = (size_t)1 << random_below(4);
    memcpy(content->data + random_below(content->size - width), &value, width);
}

/* What opens must survive being written afresh, which reads all of it. */
TEST(corruption_under_a_right_crc_is_refused_or_read_whole)
{
    FOR_BOTH(format)
    {
        struct container *container = small_container(format);
        struct buffer original = content_bytes(container);
        size_t refused = 0;
        const size_t rounds = 2000;
        for (size_t round = 0; round < rounds; round++) {
            struct buffer content = {0};
            buffer_add(&content, original.data, original.size);
            corrupt(&content);
            reseal(&content);
            struct buffer bytes = pack(format, buffer_span(&content), 2000 + random_below(9000));
            struct container *opened = try_open(format, buffer_span(&bytes));
            if (opened) {
                struct container *saved = save(&bxnet_format, NULL, opened->graph);
                struct container *again = made(bxnet_format.open(saved->file, NULL, &failure));
                assert_same_graph(opened->graph, again->graph);
                release(again);
                release(saved);
            } else {
                assert_damage_reported();
                refused++;
            }
            release(opened);
            buffer_free(&bytes);
            buffer_free(&content);
        }
        assert_in_range(refused, rounds / 10, rounds - rounds / 10);
        buffer_free(&original);
        release(container);
    }
}

static const struct values *node_values(const struct container *container, const char *name)
{
    const struct stored_attribute *attribute = layout_of(container)->scopes[SCOPE_NODES].attributes;
    while (strcmp(attribute->values.name, name) != 0)
        attribute++;
    return &attribute->values;
}

static struct container *open_with(const struct container *sound, uint64_t offset, uint32_t value)
{
    struct buffer bytes = file_bytes(sound);
    memcpy(bytes.data + offset, &value, sizeof value);
    reseal(&bytes);
    struct container *container = made(try_open(&bxnet_format, buffer_span(&bytes)));
    buffer_free(&bytes);
    return container;
}

static void assert_found_late(struct container *taken, const struct column *column, const char *why)
{
    assert_null(column_block(column, 0, &failure));
    assert_damage_reported();
    assert_mentions(&failure, why);
    failure = (struct error){0};
    assert_false(bxnet_format.check(taken, NULL, &failure));
    assert_mentions(&failure, why);
    release(made(column_block(graph_attribute(taken->graph, SCOPE_NODES, "i32"), 0, &failure)));
    release(taken);
}

TEST(a_large_file_is_checked_as_it_loads)
{
    struct container *sound = random_container(&bxnet_format, 40000, 5000);
    const struct layout *layout = layout_of(sound);

    struct container *bad = open_with(sound, layout->scopes[0].present.extent.offset + 30000, 0);
    assert_found_late(bad, bad->graph->scopes[SCOPE_NODES].present, "nodes are marked active");
    bad = open_with(sound, layout->endpoints.extent.offset + 24, 40000);
    assert_found_late(bad, bad->graph->endpoints, "edge 1 ends at node 40000");
    bad = open_with(sound, node_values(sound, "string")->extent.offset, 1 << 30);
    assert_found_late(bad, graph_attribute(bad->graph, SCOPE_NODES, "string"), "runs past the end");
    bad = open_with(
        sound, bx_members_part(node_values(sound, "multicategory"), PART_OFFSETS, 99, 1).offset, 0);
    assert_found_late(bad, graph_attribute(bad->graph, SCOPE_NODES, "multicategory"),
                      "below the one before");

    /* Edge 6 is not present, so nobody follows its endpoints. */
    bad = open_with(sound, layout->endpoints.extent.offset + 6 * 16, 40000);
    must(bxnet_format.check(bad, NULL, &failure));
    release(bad);
    release(sound);
}

TEST(a_byte_that_rots_after_opening_is_noticed)
{
    FOR_BOTH(format)
    {
        struct container *saved = random_container(format, 40000, 5000);
        struct container *container = made(format->open(saved->file, NULL, &failure));
        const struct stream *stream = layout_of(container)->stream;
        uint64_t middle = values_fixed_block(node_values(container, "f32[3]"), 5).offset;
        const struct piece *piece =
            &stream->pieces[bx_pieces_find(stream->pieces, stream->piece_count, middle)];
        assert_int_equal(pwrite(saved->file->descriptor, "rot", 3, piece->file_offset + 999), 3);
        must(file_restamp(saved->file, &failure));
        assert_null(
            column_block(graph_attribute(container->graph, SCOPE_NODES, "f32[3]"), 5, &failure));
        assert_damage_reported();
        release(container);
        release(saved);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_truncation_is_refused),
        cmocka_unit_test(a_flipped_bit_is_refused_or_changes_nothing),
        cmocka_unit_test(corruption_under_a_right_crc_is_refused_or_read_whole),
        cmocka_unit_test(a_large_file_is_checked_as_it_loads),
        cmocka_unit_test(a_byte_that_rots_after_opening_is_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
