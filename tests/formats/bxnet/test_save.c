#include "formats/bxnet/common/layout.h"
#include "model/base/cache.h"
#include "tests/formats/bxnet/sample.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

TEST(graphs_of_every_size_come_back)
{
    static const uint64_t sizes[][2] = {{0, 0},     {1, 0},     {5, 9},       {128, 256},
                                        {129, 257}, {258, 514}, {4096, 4097}, {13000, 9000}};
    FOR_BOTH(format)
    {
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            struct graph *graph = random_graph(sizes[i][0], sizes[i][1]);
            struct container *saved = save(format, NULL, graph);
            assert_ptr_equal(saved->graph, graph);
            assert_file_holds(saved, graph);
            must(format->check(saved, NULL, &failure));
            release(saved);
            release(graph);
        }
    }
}

static void edit_at_random(struct graph **graph)
{
    enum scope scope = random_below(SCOPE_COUNT);
    const struct elements *elements = &(*graph)->scopes[scope];
    const struct attribute *chosen = &elements->attributes[random_below(elements->attribute_count)];
    struct column *column = chosen->column;
    char name[64];
    char other[64];
    snprintf(name, sizeof name, "%s", chosen->name);
    snprintf(other, sizeof other, "%c%zu", (char)('a' + random_below(26)), random_below(1000));
    switch (random_below(10)) {
    case 0:
        rename_attribute(graph, scope, name, other);
        break;
    case 1:
        set_column(graph, scope, other, retain(column));
        break;
    case 2:
        drop_attribute(graph, scope, name);
        break;
    case 3:
        set_column(graph, scope, name,
                   random_column(elements->attributes[0].column->type, elements->slots));
        break;
    default: {
        struct column *value = random_column(column->type, 1);
        set_row(graph, scope, name, random_below(elements->slots), value->blocks[0]);
        release(value);
    }
    }
}

/* The graphs load from the origin, while the bytes are copied from one save to the next. */
TEST(a_chain_of_edits_and_undos_is_saved_right)
{
    FOR_BOTH(format)
    {
        struct container *origin = random_container(format, 8300, 600);
        struct container *container = retain(origin);
        struct graph *history[31] = {retain(origin->graph)};
        for (size_t step = 1; step < COUNT_OF(history); step++) {
            bool undo = random_below(5) == 0;
            history[step] = retain(history[undo ? random_below(step) : step - 1]);
            if (!undo)
                edit_at_random(&history[step]);
            save_over(&container, history[step]);
            assert_ptr_equal(container->origin, origin);
            assert_file_holds(container, history[step]);
        }
        for (size_t step = 0; step < COUNT_OF(history); step++)
            release(history[step]);
        release(container);
        release(origin);
    }
}

static void grow_nodes(struct graph *graph, uint64_t slots)
{
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    nodes->slots = slots;
    for (size_t i = 0; i <= nodes->attribute_count; i++) {
        struct column **place = i == 0 ? &nodes->present : &nodes->attributes[i - 1].column;
        struct column *column = made(column_copy(*place, &failure));
        must(column_grow(column, slots, (struct cell){0}, &failure));
        graph_set_column(place, column);
        release(column);
    }
}

TEST(slots_can_grow_and_shrink_again)
{
    static const uint64_t sizes[][2] = {{128, 129}, {4096, 4097}, {5000, 13000}};
    FOR_BOTH(format)
    {
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            struct container *origin = random_container(format, sizes[i][0], 10);
            struct graph *grown = made(graph_copy(origin->graph, &failure));
            grow_nodes(grown, sizes[i][1]);
            struct container *container = save(format, origin, grown);
            assert_file_holds(container, grown);
            save_over(&container, origin->graph);
            assert_file_holds(container, origin->graph);
            assert_int_equal(layout_of(container)->stream->size, layout_of(origin)->stream->size);
            release(container);
            release(grown);
            release(origin);
        }
    }
}

TEST(the_same_graph_gives_the_same_file_whatever_its_blocks)
{
    FOR_BOTH(format)
    {
        struct container *fresh = random_container(format, 300, 600);
        struct buffer content = content_bytes(fresh);
        struct buffer bytes = pack(format, buffer_span(&content), 7777);
        struct container *container = made(try_open(format, buffer_span(&bytes)));
        struct graph *graph = retain(container->graph);
        save_over(&container, graph);
        assert_same_bytes(file_bytes(container), bytes);
        set_text(&graph, "string", 3, "and it is still a basis");
        save_over(&container, graph);
        assert_file_holds(container, graph);
        release(graph);
        release(container);
        release(fresh);
        buffer_free(&content);
    }
}

/* A file in no sorted order, with something in every place that means nothing to us. */
static struct container *odd_container(void)
{
    struct container *container = random_container(&bxnet_format, 300, 600);
    struct graph *graph = retain(container->graph);
    rename_attribute(&graph, SCOPE_NODES, "bool", "zz");
    save_over(&container, graph);
    const struct layout *layout = layout_of(container);
    const struct frame *frame = &layout->frame;
    struct buffer bytes = file_bytes(container);
    bytes.data[offsetof(struct wire_header, reserved)] = 1;
    bytes.data[offsetof(struct wire_header, flags) + 1] = 2;
    bytes.data[frame->payloads[CHUNK_META].offset + FIELD_PREFIX + 3] = 3;
    bytes.data[frame->payloads[CHUNK_ACTIVE].offset + FIELD_PREFIX] = 4;
    bytes.data[frame->payloads[CHUNK_VALUES].offset + FIELD_PREFIX + 5] = 5;
    bytes.data[frame_chunk_start(frame, CHUNK_META) + offsetof(struct wire_chunk, flags)] = 6;
    bytes.data[frame_footer_start(frame) + offsetof(struct wire_footer, directory[0].flags)] = 6;
    bytes.data[bytes.size - 1] = 7;
    for (size_t i = 0; i < layout->scopes[SCOPE_NODES].attribute_count; i++) {
        char *descriptor = bytes.data +
                           layout->scopes[SCOPE_NODES].attributes[i].dictionary.offset -
                           FIELD_PREFIX - sizeof(struct wire_descriptor);
        descriptor[offsetof(struct wire_descriptor, reserved)] = 8;
        descriptor[offsetof(struct wire_descriptor, flags) + 1] = 9;
    }
    reseal(&bytes);
    release(container);
    release(graph);
    container = made(try_open(&bxnet_format, buffer_span(&bytes)));
    buffer_free(&bytes);
    return container;
}

TEST(edits_and_their_reverses_give_the_original_bytes)
{
    struct container *origin = odd_container();
    struct container *container = retain(origin);
    struct graph *graph = retain(origin->graph);
    const struct elements *nodes = &origin->graph->scopes[SCOPE_NODES];
    for (size_t i = 0; i < nodes->attribute_count; i++) {
        const struct attribute *attribute = &nodes->attributes[i];
        struct column *value = random_column(attribute->column->type, 1);
        struct block *old = made(column_block(attribute->column, 0, &failure));
        set_row(&graph, SCOPE_NODES, attribute->name, 0, value->blocks[0]);
        rename_attribute(&graph, SCOPE_NODES, attribute->name, "meanwhile");
        save_over(&container, graph);
        set_row(&graph, SCOPE_NODES, "meanwhile", 0, old);
        rename_attribute(&graph, SCOPE_NODES, "meanwhile", attribute->name);
        save_over(&container, graph);
        assert_same_bytes(file_bytes(container), file_bytes(origin));
        release(old);
        release(value);
    }
    release(graph);
    release(container);
    release(origin);
}

static size_t position_of(struct buffer bytes, const char *text)
{
    return (size_t)((char *)made(memmem(bytes.data, bytes.size, text, strlen(text))) - bytes.data);
}

TEST(a_new_attribute_is_sorted_in_and_a_renamed_one_stays)
{
    struct container *container = random_container(&bxnet_format, 5, 5);
    struct graph *graph = retain(container->graph);
    set_column(&graph, SCOPE_NODES, "height", retain(graph_attribute(graph, SCOPE_NODES, "u32")));
    rename_attribute(&graph, SCOPE_NODES, "u64", "abacus");
    save_over(&container, graph);
    struct buffer bytes = file_bytes(container);
    const char *const order[] = {"f64", "height", "i32", "u32", "abacus", "weighted"};
    for (size_t i = 1; i < COUNT_OF(order); i++)
        assert_true(position_of(bytes, order[i - 1]) < position_of(bytes, order[i]));
    buffer_free(&bytes);
    release(graph);
    release(container);
}

static size_t pieces_not_in(const struct container *container, const struct container *basis)
{
    const struct stream *now = layout_of(container)->stream;
    const struct stream *before = layout_of(basis)->stream;
    size_t count = now->piece_count;
    for (size_t i = 0; i < now->piece_count; i++) {
        size_t j = 0;
        while (j < before->piece_count && before->pieces[j].crc != now->pieces[i].crc)
            j++;
        count -= j < before->piece_count;
    }
    return count;
}

TEST(a_string_that_grows_is_saved_without_reading_the_rest)
{
    FOR_BOTH(format)
    {
        struct container *origin = random_container(format, 60000, 20000);
        struct graph *graph = retain(origin->graph);
        set_text(&graph, "string", 30000,
                 "a good deal longer than any text that was there before it");
        cache_set_limit(0);
        cache_set_limit(CACHE_DEFAULT_LIMIT);
        struct container *container = save(format, origin, graph);
        assert_true(layout_of(origin)->stream->piece_count > 100);
        assert_in_range(pieces_not_in(container, origin), 1, 8);
        assert_in_range(cache_bytes(), 0, layout_of(origin)->stream->size / 4);
        assert_file_holds(container, graph);
        release(container);
        release(graph);
        release(origin);
    }
}

static struct container *container_of_names(uint64_t nodes)
{
    struct graph *graph = random_graph(nodes, 0);
    struct elements *elements = &graph->scopes[SCOPE_NODES];
    for (size_t i = elements->attribute_count; i-- > 0;)
        if (strcmp(elements->attributes[i].name, "string") != 0)
            graph_drop_attribute(graph, SCOPE_NODES, elements->attributes[i].name);
    struct container *container = save(&zxnet_format, NULL, graph);
    release(graph);
    return container;
}

TEST(many_small_saves_do_not_bloat_the_file)
{
    const uint64_t nodes = 80000;
    struct container *container = container_of_names(nodes);
    struct graph *graph = retain(container->graph);
    for (size_t i = 0; i < 1000; i++) {
        char text[64];
        snprintf(text, sizeof text, "%.*s", (int)random_below(40),
                 "names come in all sorts of different lengths");
        set_text(&graph, "string", random_below(nodes), text);
        save_over(&container, graph);
    }
    struct container *fresh = save(&zxnet_format, NULL, graph);
    assert_in_range(container->file->size, 0, fresh->file->size * 102 / 100);
    assert_file_holds(container, graph);
    release(fresh);
    release(graph);
    release(container);
}

TEST(a_string_may_span_many_pieces)
{
    const size_t size = 5 << 20;
    char *text = made(calloc(size + 1, 1));
    memset(text, 'x', size);
    FOR_BOTH(format)
    {
        struct container *container = random_container(format, 5000, 5);
        struct graph *graph = retain(container->graph);
        set_text(&graph, "string", 70, text);
        save_over(&container, graph);
        assert_file_holds(container, graph);
        release(graph);
        release(container);
    }
    free(text);
}

static void assert_not_stored(struct type type, struct cell fill, const char *why)
{
    struct graph *graph = random_graph(3, 0);
    set_column(&graph, SCOPE_NODES, "odd", made(column_filled(type, 3, fill, &failure)));
    struct output *output = made(output_in_memory("sample", &failure));
    assert_null(bxnet_format.save(NULL, graph, output, &failure));
    assert_int_equal(failure.code, EINVAL);
    assert_mentions(&failure, why);
    output_free(output);
    release(graph);
}

TEST(what_helios_cannot_read_is_refused)
{
    assert_not_stored((struct type){KIND_JSON, 1}, (struct cell){"{}", 2, false}, "no json");
    assert_not_stored((struct type){KIND_I32, 1}, (struct cell){.missing = true},
                      "no value at id 0");
    const struct rules *rules = bxnet_format.rules;
    assert_false(rules->allow_text((struct type){KIND_STRING, 1}, BYTES("a\0b"), &failure));
    assert_mentions(&failure, "NUL");
    assert_true(rules->allow_missing((struct type){KIND_STRING, 2}));
    assert_false(rules->allow_missing((struct type){KIND_MULTICATEGORY, 1}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(graphs_of_every_size_come_back),
        cmocka_unit_test(a_chain_of_edits_and_undos_is_saved_right),
        cmocka_unit_test(slots_can_grow_and_shrink_again),
        cmocka_unit_test(the_same_graph_gives_the_same_file_whatever_its_blocks),
        cmocka_unit_test(edits_and_their_reverses_give_the_original_bytes),
        cmocka_unit_test(a_new_attribute_is_sorted_in_and_a_renamed_one_stays),
        cmocka_unit_test(a_string_that_grows_is_saved_without_reading_the_rest),
        cmocka_unit_test(many_small_saves_do_not_bloat_the_file),
        cmocka_unit_test(a_string_may_span_many_pieces),
        cmocka_unit_test(what_helios_cannot_read_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
