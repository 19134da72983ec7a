#include "formats/bxnet/common/piece.h"
#include "formats/bxnet/common/wire.h"
#include "tests/formats/bxnet/sample.h"

#include <zlib.h>

static size_t chunk_named(const struct container *container, const char *name)
{
    size_t index = 0;
    while (strcmp(container->chunks[index].name, name) != 0)
        assert_true(++index < container->chunk_count);
    return index;
}

static struct buffer read_chunk(const struct container *container, const char *name)
{
    size_t index = chunk_named(container, name);
    struct buffer bytes = {0};
    size_t size = container->chunks[index].size;
    char *out = made(buffer_room(&bytes, size));
    size_t half = size / 2;
    must(container->format->read_chunk(container, index, 0, out, half, &failure));
    must(container->format->read_chunk(container, index, half, out + half, size - half, &failure));
    bytes.size = size;
    return bytes;
}

static void add_chunk(struct buffer *out, const struct container *container, const char *name)
{
    struct buffer bytes = read_chunk(container, name);
    buffer_add(out, bytes.data, bytes.size);
    buffer_free(&bytes);
}

static void assert_chunks_add_up(const struct container *container)
{
    struct buffer whole = {0};
    struct buffer index = {0};
    add_chunk(&whole, container, "header");
    buffer_add_text(&index, "id\toffset\tlength\tcrc32\n");
    for (size_t i = 0; i < CHUNK_COUNT; i++) {
        const char *id = bx_chunk_id(i);
        struct buffer payload = read_chunk(container, id);
        buffer_printf(&index, "%s\t%zu\t%zu\t%08lx\n", id, whole.size, payload.size,
                      crc32(0, (const Bytef *)payload.data, (uInt)payload.size));
        struct wire_chunk record = {{id[0], id[1], id[2], id[3]}, 0, payload.size};
        buffer_add(&whole, &record, sizeof record);
        buffer_add(&whole, payload.data, payload.size);
        buffer_free(&payload);
    }
    add_chunk(&whole, container, "footer");
    assert_same_bytes(whole, content_bytes(container));
    assert_same_bytes(index, read_chunk(container, "index"));
}

TEST(the_chunks_add_up_to_the_content)
{
    FOR_BOTH(format)
    {
        struct container *container = random_container(format, 9000, 5000);
        assert_chunks_add_up(container);
        struct graph *graph = retain(container->graph);
        set_text(&graph, "string", 5, "this moves all that comes after it further down");
        save_over(&container, graph);
        assert_chunks_add_up(container);
        release(graph);
        release(container);
    }
}

/* NULL if the result does not open. */
static struct container *replace(const struct container *container, const char *name,
                                 struct buffer taken)
{
    const struct format *format = container->format;
    struct output *output = made(output_in_memory("sample", &failure));
    struct file *file = made(format->replace_chunk(container, chunk_named(container, name),
                                                   buffer_span(&taken), output, &failure));
    struct container *result = format->open(file, NULL, &failure);
    must(!result || format->check(result, NULL, &failure));
    release(file);
    output_free(output);
    buffer_free(&taken);
    return result;
}

TEST(a_chunk_of_another_length_gets_new_sums)
{
    FOR_BOTH(format)
    {
        struct container *container = random_container(format, 9000, 5000);
        struct graph *graph = retain(container->graph);
        set_text(&graph, "string", 5, "this moves all that comes after it further down");
        struct container *edited = save(format, container, graph);
        struct container *result = made(replace(container, "NVAL", read_chunk(edited, "NVAL")));
        assert_same_graph(graph, result->graph);
        release(result);
        release(edited);
        release(graph);
        release(container);
    }
}

TEST(the_header_and_footer_follow_meta)
{
    FOR_BOTH(format)
    {
        struct container *container = random_container(format, 10, 10);
        struct buffer meta = read_chunk(container, "META");
        meta.data[FIELD_PREFIX] ^= 1;
        struct container *result = made(replace(container, "META", meta));
        assert_int_not_equal(result->graph->directed, container->graph->directed);

        meta = read_chunk(container, "META");
        meta.data[FIELD_PREFIX + offsetof(struct wire_meta, counts)]++;
        assert_null(replace(container, "META", meta));
        assert_mentions(&failure, "9 nodes are marked active, but META counts 10");
        release(result);
        release(container);
    }
}

TEST(only_our_magic_is_claimed)
{
    struct buffer ours = pack(&zxnet_format, BYTES(HEADER_MAGIC "and so on"), 3);
    struct buffer text = pack(&zxnet_format, BYTES("#vertices 3\n"), PIECE_SIZE);
    assert_true(zxnet_format.probe(buffer_span(&ours)));
    assert_false(zxnet_format.probe(buffer_span(&text)));
    assert_false(zxnet_format.probe(BYTES(HEADER_MAGIC)));
    assert_false(bxnet_format.probe(buffer_span(&ours)));
    assert_true(bxnet_format.probe(BYTES(HEADER_MAGIC)));
    buffer_free(&ours);
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_chunks_add_up_to_the_content),
        cmocka_unit_test(a_chunk_of_another_length_gets_new_sums),
        cmocka_unit_test(the_header_and_footer_follow_meta),
        cmocka_unit_test(only_our_magic_is_claimed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
