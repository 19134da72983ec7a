#include "tests/formats/xnet/texts.h"

#include "model/values/value_print.h"

#include <inttypes.h>
#include <stdlib.h>

const char *const sample_texts[] = {
    "## made by hand\n#XNET 1.0.0\n#g \"title\" s\n\"a \\\"b\\\"\\x01\"\n#vertices 3\n\n## edges\n"
    "#edges directed\n0  1\n\n+1\t2\n2 2\n\n"
    "#v \"kind\" c\n#vdict \"kind\" 2\n7 \"lucky seven\"\n0 zero\n7\n-1\n3\n## sets\n"
    "#e \"topics\" mw\n#edict \"topics\" 2\n0 x\n1 a:b\nx:0.50 a:b:2\n\n\"x\" : 1\n"
    "#v \"at\" f2\n0.100000001 1e+10\n-0 nan\n1 2\n#v \"big\" U\n18446744073709551615\n0\n01\n"
    "#v \"tags\" mc\nb a\n\n\n#v \"label\" s\nplain words\n\"\"\n\"#c\"\n\n",

    "#XNET 1.0.0\r\n#vertices 2\r\n#edges undirected\r\n0 1\r\n#e \"n\" i\r\n-4\r\n"
    "#v \"n\" I2\r\n1 2\r\n3 4",

    "#Vertices 3 nonweighted\n\"\"Hello\"\n\n\"a \"b\" c\"\nC:\\dir\n\n#edges weighted\n"
    "0 1 1.50\n1\t2\tnan\n2 0\n#v \"id\" n\n2900000003.0\nNone\n\n1e-3\n## about groups\n"
    "#v \"group__category\" s\n\"b\"\n\"\"\n\"a\"\n#v \"wide\" v4\n1 2 3 4\n1 2 3 4\n0 0 0 0\n"
    "#e \"__multicategory_weighted:t\" s\n\"a%3Ab:1; c:2;\"\n\"\"\nc:0.5\n"
    "#e \"weight\" s\n\"x\\ty\"\n\"\\q\"\nz\n",

    "#vertices 2\r\n\"a\"\r\n\"b\"\r\n#edges nonweighted directed\r\n0 1\r\n1 0 2.0",

    "#vertices 2\n## no edges\n#v \"Label\" s\n\"a\"\n\"b\"\n",
    NULL,
};

struct error last_error;

void *sure(void *object)
{
    if (!object) {
        fail_msg("%s", last_error.message);
        abort();
    }
    return object;
}

struct container *open_text(struct span text)
{
    struct file *file = sure(file_from_bytes(text, "g.xnet", &last_error));
    struct container *container = xnet_format.open(file, NULL, &last_error);
    release(file);
    return container;
}

struct container *save_text(const struct format *format, const struct container *basis,
                            const struct graph *graph)
{
    struct output *output = sure(output_in_memory("g.xnet", &last_error));
    struct container *saved = format->save(basis, graph, output, &last_error);
    output_free(output);
    return saved;
}

struct buffer text_of(const struct container *container)
{
    struct buffer text = {0};
    for (size_t i = 0; i < container->chunk_count; i++) {
        size_t size = container->chunks[i].size;
        char *room = sure(buffer_room(&text, size));
        assert_true(container->format->read_chunk(container, i, 0, room, size, &last_error));
        text.size += size;
    }
    return text;
}

static void assert_same_text(struct span got, struct span wanted)
{
    if (!span_equal(got, wanted))
        fail_msg("got\n%.2000s\ninstead of\n%.*s", got.data,
                 (int)(wanted.size < 2000 ? wanted.size : 2000), wanted.data);
}

void assert_text(const struct container *container, struct span wanted)
{
    struct buffer text = text_of(container);
    sure((void *)buffer_text(&text));
    assert_same_text(buffer_span(&text), wanted);
    buffer_free(&text);
}

static void print_column(struct buffer *out, const struct elements *elements,
                         const struct column *column)
{
    for (size_t i = 0; i < blocks_for(elements->slots); i++) {
        struct block *present = sure(column_block(elements->present, i, &last_error));
        struct block *values = sure(column_block(column, i, &last_error));
        value_print_lines(out, values, present->data, column->dictionary);
        release(present);
        release(values);
    }
}

static bool has(const struct graph *graph, enum scope scope, uint64_t slot)
{
    bool present = false;
    assert_true(graph_has(graph, scope, slot, &present, &last_error));
    return present;
}

static void print_edges(struct buffer *out, const struct graph *graph)
{
    if (graph->scopes[SCOPE_EDGES].count == 0)
        return;
    uint64_t nodes = graph->scopes[SCOPE_NODES].slots;
    uint64_t *numbers = sure(calloc(nodes + 1, sizeof *numbers));
    for (uint64_t node = 0; node < nodes; node++)
        numbers[node + 1] = numbers[node] + has(graph, SCOPE_NODES, node);
    for (uint64_t edge = 0; edge < graph->scopes[SCOPE_EDGES].slots; edge++) {
        struct block *block = sure(column_block(graph->endpoints, edge / BLOCK_ROWS, &last_error));
        const uint64_t *ends = block_cell(block, edge % BLOCK_ROWS * 2).data;
        if (has(graph, SCOPE_EDGES, edge))
            buffer_printf(out, "%" PRIu64 " %" PRIu64 "\n", numbers[ends[0]], numbers[ends[1]]);
        release(block);
    }
    free(numbers);
}

static struct buffer print_graph(const struct graph *graph)
{
    struct buffer out = {0};
    buffer_printf(&out, "directed %d\n", graph->directed);
    print_edges(&out, graph);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &graph->scopes[scope];
        buffer_printf(&out, "%s %" PRIu64 "\n", scope_name(scope), elements->count);
        for (size_t i = 0; i < elements->attribute_count; i++) {
            const struct attribute *attribute = &elements->attributes[i];
            buffer_printf(&out, "%s %s\n", attribute->name,
                          type_name(attribute->column->type).text);
            print_column(&out, elements, attribute->column);
        }
    }
    sure((void *)buffer_text(&out));
    return out;
}

void assert_reads_back(const struct container *container)
{
    struct container *opened = sure(xnet_format.open(container->file, NULL, &last_error));
    assert_string_equal(opened->format->name, container->format->name);
    assert_int_equal(opened->chunk_count, container->chunk_count);
    for (size_t i = 0; i < opened->chunk_count; i++) {
        assert_string_equal(opened->chunks[i].name, container->chunks[i].name);
        assert_int_equal(opened->chunks[i].size, container->chunks[i].size);
    }
    struct buffer got = print_graph(opened->graph);
    struct buffer wanted = print_graph(container->graph);
    assert_same_text(buffer_span(&got), buffer_span(&wanted));
    buffer_free(&got);
    buffer_free(&wanted);
    release(opened);
}
