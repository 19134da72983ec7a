#include "tests/formats/bxnet/sample.h"

#include "formats/bxnet/common/piece.h"
#include "formats/bxnet/common/wire.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

const struct format *const both_formats[] = {&bxnet_format, &zxnet_format, NULL};
struct error failure;

void must(bool ok)
{
    if (!ok) {
        fail_msg("%s", failure.message);
        abort();
    }
}

void *made(void *object)
{
    must(object);
    return object;
}

static void add_random_cell(struct block_builder *builder)
{
    enum kind kind = builder->type.kind;
    struct buffer bytes = {0};
    if (kind == KIND_STRING) {
        add_hostile_text(&bytes);
    } else if (kind_width(kind) > 0) {
        uint64_t bits = kind == KIND_CATEGORY ? random_below(4) - 1 : random_bits();
        buffer_add(&bytes, &bits, kind_width(kind));
    } else {
        for (size_t count = random_below(4); count > 0; count--) {
            struct member member = {(int32_t)random_below(3), 1};
            if (kind == KIND_WEIGHTED_MULTICATEGORY)
                member.weight = (float)random_below(100) / 8;
            buffer_add(&bytes, &member, sizeof member);
        }
    }
    bool missing = kind == KIND_STRING && random_below(8) == 0;
    block_builder_add(builder, (struct cell){bytes.data, bytes.size, missing});
    buffer_free(&bytes);
}

static struct column *empty_column(struct type type, uint64_t slots)
{
    struct column *filled = made(column_filled(type, slots, (struct cell){0}, &failure));
    struct column *column = made(column_copy(filled, &failure));
    release(filled);
    return column;
}

static void finish_block(struct column *column, size_t index, struct block_builder *builder)
{
    struct block *block = made(block_builder_finish(builder, &failure));
    column_set_block(column, index, block);
    release(block);
}

struct column *random_column(struct type type, uint64_t slots)
{
    struct column *column = empty_column(type, slots);
    struct block_builder builder = {.type = type};
    for (size_t index = 0; index < blocks_for(slots); index++) {
        for (size_t i = 0; i < (size_t)rows_in_block(slots, index) * type.dimension; i++)
            add_random_cell(&builder);
        finish_block(column, index, &builder);
    }
    if (kind_has_labels(type.kind)) {
        struct dictionary *labels = made(dictionary_new(&failure));
        must(dictionary_add(labels, 2, BYTES("red"), &failure) &&
             dictionary_add(labels, 0, BYTES(""), &failure) &&
             dictionary_add(labels, 1, BYTES("blue"), &failure));
        column_set_dictionary(column, labels);
        release(labels);
    }
    return column;
}

/* Every seventh slot is left out. */
static void add_elements(struct elements *elements, uint64_t slots)
{
    struct column *present = empty_column(PRESENT_TYPE, slots);
    struct block_builder builder = {.type = PRESENT_TYPE};
    for (uint64_t slot = 0; slot < slots; slot++) {
        char active = slot % 7 != 6;
        elements->count += active;
        block_builder_add(&builder, (struct cell){&active, 1, false});
        if (builder.cells == rows_in_block(slots, slot / BLOCK_ROWS))
            finish_block(present, slot / BLOCK_ROWS, &builder);
    }
    elements->slots = slots;
    graph_set_column(&elements->present, present);
    release(present);
}

static void add_endpoints(struct graph *graph, uint64_t nodes, uint64_t edges)
{
    struct column *endpoints = empty_column(ENDPOINTS_TYPE, edges);
    struct block_builder builder = {.type = ENDPOINTS_TYPE};
    for (size_t index = 0; index < blocks_for(edges); index++) {
        for (size_t i = 0; i < (size_t)rows_in_block(edges, index) * 2; i++) {
            uint64_t node = random_below(nodes) / 7 * 7;
            block_builder_add(&builder, (struct cell){&node, sizeof node, false});
        }
        finish_block(endpoints, index, &builder);
    }
    graph_set_column(&graph->endpoints, endpoints);
    release(endpoints);
}

struct graph *random_graph(uint64_t nodes, uint64_t edges)
{
    static const char *const types[] = {
        "bool",     "i32", "u32",    "i64",       "u64",           "f32[3]",
        "category", "f64", "string", "string[2]", "multicategory", "weighted-multicategory"};
    struct graph *graph = made(graph_new(random_below(2), &failure));
    add_elements(&graph->scopes[SCOPE_NODES], nodes);
    add_elements(&graph->scopes[SCOPE_EDGES], edges);
    add_endpoints(graph, nodes, edges);
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        for (size_t i = 0; i < COUNT_OF(types); i++) {
            struct type type;
            must(type_parse(span_of(types[i]), &type, &failure));
            struct column *column = random_column(type, graph->scopes[scope].slots);
            must(graph_set_attribute(graph, scope, types[i], column, &failure));
            release(column);
        }
    }
    return graph;
}

static void make_private(struct graph **graph)
{
    struct graph *copy = made(graph_copy(*graph, &failure));
    release(*graph);
    *graph = copy;
}

void set_column(struct graph **graph, enum scope scope, const char *name, struct column *taken)
{
    make_private(graph);
    must(graph_set_attribute(*graph, scope, name, taken, &failure));
    release(taken);
}

void set_row(struct graph **graph, enum scope scope, const char *name, uint64_t slot,
             const struct block *value)
{
    struct column *column = made(column_copy(graph_attribute(*graph, scope, name), &failure));
    struct block *old = made(column_block(column, slot / BLOCK_ROWS, &failure));
    struct block_builder builder = {.type = column->type};
    for (uint32_t row = 0; row < old->rows; row++) {
        bool changed = row == slot % BLOCK_ROWS;
        block_builder_add_row(&builder, changed ? value : old, changed ? 0 : row);
    }
    finish_block(column, slot / BLOCK_ROWS, &builder);
    release(old);
    set_column(graph, scope, name, column);
}

void set_text(struct graph **graph, const char *name, uint64_t node, const char *text)
{
    struct block_builder builder = {.type = {KIND_STRING, 1}};
    block_builder_add(&builder, (struct cell){text, strlen(text), false});
    struct block *value = made(block_builder_finish(&builder, &failure));
    set_row(graph, SCOPE_NODES, name, node, value);
    release(value);
}

void drop_attribute(struct graph **graph, enum scope scope, const char *name)
{
    make_private(graph);
    graph_drop_attribute(*graph, scope, name);
}

void rename_attribute(struct graph **graph, enum scope scope, const char *from, const char *to)
{
    set_column(graph, scope, to, retain(graph_attribute(*graph, scope, from)));
    drop_attribute(graph, scope, from);
}

struct container *save(const struct format *format, const struct container *basis,
                       const struct graph *graph)
{
    struct output *output = made(output_in_memory("sample", &failure));
    struct container *container = made(format->save(basis, graph, output, &failure));
    output_free(output);
    return container;
}

void save_over(struct container **container, const struct graph *graph)
{
    struct container *next = save((*container)->format, *container, graph);
    release(*container);
    *container = next;
}

struct container *try_open(const struct format *format, struct span bytes)
{
    struct file *file = made(file_from_bytes(bytes, "sample", &failure));
    struct container *container = format->open(file, NULL, &failure);
    release(file);
    return container;
}

static void refuse_warning(void *context, const char *message)
{
    (void)context;
    fail_msg("%s", message);
}

struct container *reopen(const struct container *container)
{
    const struct format *format = container->format;
    struct notices none = {refuse_warning, NULL};
    struct container *opened = made(format->open(container->file, &none, &failure));
    must(format->check(opened, &none, &failure));
    return opened;
}

struct container *random_container(const struct format *format, uint64_t nodes, uint64_t edges)
{
    struct graph *graph = random_graph(nodes, edges);
    struct container *saved = save(format, NULL, graph);
    struct container *opened = reopen(saved);
    release(saved);
    release(graph);
    return opened;
}

struct buffer file_bytes(const struct container *container)
{
    struct buffer bytes = {0};
    size_t size = container->file->size;
    must(file_read(container->file, 0, made(buffer_room(&bytes, size)), size, &failure));
    bytes.size = size;
    return bytes;
}

struct buffer content_bytes(const struct container *container)
{
    struct buffer bytes = file_bytes(container);
    if (container->format == &bxnet_format)
        return bytes;
    struct buffer content = {0};
    z_stream inflater = {.next_in = (Bytef *)bytes.data, .avail_in = (uInt)bytes.size};
    assert_int_equal(inflateInit2(&inflater, MAX_WBITS + 16), Z_OK);
    while (inflater.avail_in > 0) {
        inflater.next_out = made(buffer_room(&content, PIECE_MAX));
        inflater.avail_out = PIECE_MAX;
        assert_int_equal(inflate(&inflater, Z_FINISH), Z_STREAM_END);
        content.size += PIECE_MAX - inflater.avail_out;
        assert_int_equal(inflateReset(&inflater), Z_OK);
    }
    inflateEnd(&inflater);
    buffer_free(&bytes);
    return content;
}

void reseal(struct buffer *content)
{
    size_t footer = content->size - sizeof(struct wire_footer);
    uint32_t crc = (uint32_t)crc32(0, (const Bytef *)content->data, (uInt)footer);
    memcpy(content->data + footer + offsetof(struct wire_footer, crc), &crc, sizeof crc);
}

struct buffer pack(const struct format *format, struct span content, size_t block_size)
{
    struct buffer bytes = {0};
    if (format == &bxnet_format) {
        buffer_add(&bytes, content.data, content.size);
        return bytes;
    }
    for (size_t at = 0; at < content.size; at += block_size) {
        struct piece piece = {.size =
                                  content.size - at < block_size ? content.size - at : block_size};
        must(bx_bgzf_deflate(&piece, content.data + at, LEVEL_DEFAULT,
                             made(buffer_room(&bytes, PIECE_MAX)), &failure));
        bytes.size += piece.stored_size;
    }
    buffer_add(&bytes, bx_bgzf_end, sizeof bx_bgzf_end);
    return bytes;
}

static void assert_same_column(const struct column *wanted, const struct column *stored)
{
    assert_true(type_equal(wanted->type, stored->type));
    assert_true(dictionary_equal(wanted->dictionary, stored->dictionary));
    for (size_t index = 0; index < blocks_for(wanted->slots); index++) {
        struct block *a = made(column_block(wanted, index, &failure));
        struct block *b = made(column_block(stored, index, &failure));
        for (uint32_t row = 0; row < a->rows; row++)
            if (!block_rows_equal(a, row, b, row))
                fail_msg("%s differs in block %zu, row %u", type_name(a->type).text, index, row);
        release(a);
        release(b);
    }
}

void assert_same_graph(const struct graph *wanted, const struct graph *stored)
{
    assert_int_equal(wanted->directed, stored->directed);
    assert_same_column(wanted->endpoints, stored->endpoints);
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *a = &wanted->scopes[scope];
        const struct elements *b = &stored->scopes[scope];
        assert_int_equal(a->count, b->count);
        assert_int_equal(a->attribute_count, b->attribute_count);
        assert_same_column(a->present, b->present);
        for (size_t i = 0; i < a->attribute_count; i++) {
            assert_string_equal(a->attributes[i].name, b->attributes[i].name);
            assert_same_column(a->attributes[i].column, b->attributes[i].column);
        }
    }
}

void assert_file_holds(const struct container *container, const struct graph *wanted)
{
    struct container *opened = reopen(container);
    assert_same_graph(wanted, opened->graph);
    release(opened);
}

void assert_same_bytes(struct buffer taken, struct buffer also_taken)
{
    assert_true(span_equal(buffer_span(&taken), buffer_span(&also_taken)));
    buffer_free(&taken);
    buffer_free(&also_taken);
}
