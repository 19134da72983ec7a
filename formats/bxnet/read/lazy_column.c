#include "formats/bxnet/read/lazy_column.h"

#include "formats/bxnet/read/active_count.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct block *load_function(struct column_loader *loader, size_t index, struct error *err);

struct loader {
    struct column_loader base;
    struct stream *stream;
    struct values values;
    /* Active bytes only: */
    struct active_count count;
    /* Endpoints only: */
    struct column *present_edges;
    uint64_t node_slots;

    char name[];
};

static struct block *load_fixed(struct column_loader *base, size_t index, struct error *err)
{
    const struct loader *loader = (const struct loader *)base;
    const struct values *values = &loader->values;
    struct block *block = block_new_fixed(values->type, rows_in_block(values->slots, index), err);
    if (!block ||
        bx_stream_take(loader->stream, values_fixed_block(values, index), block->data, err))
        return block;
    release(block);
    return NULL;
}

/* The caller frees the bytes. */
static char *read_extent(const struct loader *loader, struct extent extent, struct error *err)
{
    char *bytes = bounded_malloc(extent.size + 1);
    if (!bytes) {
        error_memory(err);
        return NULL;
    }
    if (bx_stream_take(loader->stream, extent, bytes, err))
        return bytes;
    free(bytes);
    return NULL;
}

/* Returns the bytes that it used, which are all of them unless the framing is wrong. */
static size_t split_strings(struct span bytes, uint64_t cells, struct block_builder *builder)
{
    size_t at = 0;
    for (uint64_t i = 0; i < cells && bytes.size - at >= sizeof(uint32_t); i++) {
        uint32_t size = load_u32(bytes.data + at);
        struct cell cell = {bytes.data + at + sizeof size, size == MISSING_STRING ? 0 : size,
                            size == MISSING_STRING};
        if (cell.size > bytes.size - at - sizeof size)
            break;
        block_builder_add(builder, cell);
        at += sizeof size + cell.size;
    }
    return at;
}

static struct block *load_strings(struct column_loader *base, size_t index, struct error *err)
{
    const struct loader *loader = (const struct loader *)base;
    const struct values *values = &loader->values;
    const uint64_t *starts = bx_values_starts(loader->stream, values, err);
    if (!starts)
        return NULL;
    struct extent extent = {values->extent.offset + starts[index],
                            starts[index + 1] - starts[index]};
    char *bytes = read_extent(loader, extent, err);
    if (!bytes)
        return NULL;
    struct block_builder builder = {.type = values->type};
    uint64_t cells = (uint64_t)rows_in_block(values->slots, index) * values->type.dimension;
    size_t used = split_strings((struct span){bytes, (size_t)extent.size}, cells, &builder);
    struct block *block = NULL;
    if (used == extent.size && builder.cells == cells)
        block = block_builder_finish(&builder, err);
    else
        bx_string_overruns(loader->stream, values, extent.offset + used, err);
    block_builder_free(&builder);
    free(bytes);
    return block;
}

static bool read_member_part(const struct loader *loader, enum member_part part, uint32_t first,
                             size_t count, struct member *members, struct error *err)
{
    char *items = read_extent(loader, bx_members_part(&loader->values, part, first, count), err);
    if (!items)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (part == PART_CODES)
            members[i] = (struct member){(int32_t)load_u32(items + i * 4), 1};
        else
            memcpy(&members[i].weight, items + i * 4, sizeof members[i].weight);
    }
    free(items);
    return true;
}

static struct block *split_members(struct type type, const struct member *members,
                                   const uint32_t *offsets, uint32_t rows, struct error *err)
{
    struct block_builder builder = {.type = type};
    for (uint32_t row = 0; row < rows; row++)
        block_builder_add(
            &builder, (struct cell){members + (offsets[row] - offsets[0]),
                                    (offsets[row + 1] - offsets[row]) * sizeof *members, false});
    struct block *block = block_builder_finish(&builder, err);
    block_builder_free(&builder);
    return block;
}

static struct block *load_members(struct column_loader *base, size_t index, struct error *err)
{
    const struct loader *loader = (const struct loader *)base;
    const struct values *values = &loader->values;
    uint32_t rows = rows_in_block(values->slots, index);
    uint32_t offsets[BLOCK_ROWS + 1];
    if (!bx_members_offsets(loader->stream, values, (uint64_t)index * BLOCK_ROWS, rows + 1, offsets,
                            err))
        return NULL;
    size_t count = offsets[rows] - offsets[0];
    struct member *members = bounded_calloc(count + 1, sizeof *members);
    if (!members) {
        error_memory(err);
        return NULL;
    }
    bool ok = read_member_part(loader, PART_CODES, offsets[0], count, members, err) &&
              (values->type.kind == KIND_MULTICATEGORY ||
               read_member_part(loader, PART_WEIGHTS, offsets[0], count, members, err));
    struct block *block = ok ? split_members(values->type, members, offsets, rows, err) : NULL;
    free(members);
    return block;
}

static struct block *load_present(struct column_loader *base, size_t index, struct error *err)
{
    struct loader *loader = (struct loader *)base;
    struct block *block = load_fixed(base, index, err);
    if (!block ||
        bx_active_count_check(&loader->count, loader->stream, &loader->values,
                              values_fixed_block(&loader->values, index), block->data, err))
        return block;
    release(block);
    return NULL;
}

/* Without a branch, so that it is vectorised. `limit` is below 2^63. */
static bool all_below(const uint64_t *ends, size_t rows, uint64_t limit)
{
    uint64_t signs[2] = {UINT64_MAX, UINT64_MAX};
    for (size_t row = 0; row < rows; row++)
        for (size_t side = 0; side < 2; side++)
            signs[side] &= (ends[2 * row + side] - limit) & ~ends[2 * row + side];
    return (signs[0] & signs[1]) >> 63;
}

static bool verify_endpoints(const struct loader *loader, const struct block *block, size_t index,
                             struct error *err)
{
    const uint64_t *ends = (const uint64_t *)block->data;
    if (all_below(ends, block->rows, loader->node_slots))
        return true;
    struct block *present = column_block(loader->present_edges, index, err);
    bool ok = present;
    for (size_t i = 0; ok && i < (size_t)block->rows * 2; i++) {
        ok = ends[i] < loader->node_slots || !present->data[i / 2] ||
             bx_damaged(loader->stream,
                        values_fixed_block(&loader->values, index).offset + i * sizeof *ends, err,
                        "edge %zu ends at node %" PRIu64 ", but the node capacity is %" PRIu64,
                        index * BLOCK_ROWS + i / 2, ends[i], loader->node_slots);
    }
    release(present);
    return ok;
}

static struct block *load_endpoints(struct column_loader *base, size_t index, struct error *err)
{
    struct block *block = load_fixed(base, index, err);
    if (!block || verify_endpoints((const struct loader *)base, block, index, err))
        return block;
    release(block);
    return NULL;
}

static void destroy_loader(void *object)
{
    struct loader *loader = object;
    release(loader->stream);
    release(loader->values.starts);
    release(loader->present_edges);
    pthread_mutex_destroy(&loader->count.lock);
    free(loader);
}

static struct loader *loader_new(const struct stream *stream, const struct values *values,
                                 load_function *load, struct error *err)
{
    size_t name_size = strlen(values->name) + 1;
    struct loader *loader = shared_new(sizeof *loader + name_size, destroy_loader, err);
    if (!loader)
        return NULL;
    loader->base.load = load;
    loader->base.regular = kind_width(values->type.kind) > 0;
    loader->count.lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    loader->stream = retain(stream);
    loader->values = *values;
    loader->values.name = memcpy(loader->name, values->name, name_size);
    retain(values->starts);
    return loader;
}

/* Takes over `loader`. */
static struct column *column_over(struct loader *loader, const struct dictionary *dictionary,
                                  struct error *err)
{
    struct column *column =
        column_lazy(loader->values.type, loader->values.slots, dictionary, &loader->base, err);
    release(loader);
    return column;
}

struct column *bx_attribute_column(const struct stream *stream, const struct values *values,
                                   const struct dictionary *dictionary, struct error *err)
{
    load_function *load = load_fixed;
    if (kind_width(values->type.kind) == 0)
        load = values->type.kind == KIND_STRING ? load_strings : load_members;
    struct loader *loader = loader_new(stream, values, load, err);
    return loader ? column_over(loader, dictionary, err) : NULL;
}

struct column *bx_present_column(const struct stream *stream, const struct values *values,
                                 uint64_t count, struct error *err)
{
    struct loader *loader = loader_new(stream, values, load_present, err);
    if (!loader)
        return NULL;
    loader->count.expected = count;
    return column_over(loader, NULL, err);
}

struct column *bx_endpoints_column(const struct stream *stream, const struct values *values,
                                   const struct graph *graph, struct error *err)
{
    struct loader *loader = loader_new(stream, values, load_endpoints, err);
    if (!loader)
        return NULL;
    loader->present_edges = retain(graph->scopes[SCOPE_EDGES].present);
    loader->node_slots = graph->scopes[SCOPE_NODES].slots;
    return column_over(loader, NULL, err);
}
