#include "formats/parquet_graph/packed_rows.h"

#include "model/base/parallel.h"
#include "model/base/search.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>

#define NUMBER_TYPE ((struct type){KIND_I64, 1})

struct packing {
    struct shared shared;
    struct graph *graph;
    const struct elements *elements;
    uint64_t *rows_before; /* for each block of slots, and for the end */
};

struct packed_loader {
    struct column_loader base;
    struct packing *packing;
    struct column *values; /* NULL for the slots' numbers */
    size_t side;
    uint64_t first, count; /* of a slice */
    struct column *names;  /* for ends that are strings: the nodes' ids, with every block held */
};

/* The rows that a packed block takes from one block of slots. */
struct stretch {
    size_t index;
    uint32_t count;
    uint16_t rows[BLOCK_ROWS];
};

typedef bool stretch_adder(const struct packed_loader *loader, const struct stretch *stretch,
                           struct block_builder *out, struct error *err);

static void destroy_packing(void *object)
{
    struct packing *packing = object;
    release(packing->graph);
    free(packing->rows_before);
    free(packing);
}

static bool count_block(void *context, size_t index, struct error *err)
{
    struct packing *packing = context;
    struct block *present = column_block_once(packing->elements->present, index, err);
    if (!present)
        return false;
    uint32_t count = 0;
    for (uint32_t row = 0; row < present->rows; row++)
        count += present->data[row] != 0;
    packing->rows_before[index + 1] = count;
    release(present);
    return true;
}

struct packing *packing_new(const struct graph *graph, enum scope scope, struct error *err)
{
    struct packing *packing = shared_new(sizeof *packing, destroy_packing, err);
    if (!packing)
        return NULL;
    packing->graph = retain(graph);
    packing->elements = &graph->scopes[scope];
    size_t blocks = blocks_for(packing->elements->slots);
    packing->rows_before = array_new(blocks + 1, sizeof *packing->rows_before, err);
    bool ok = packing->rows_before && parallel_for(blocks, count_block, packing, err);
    for (size_t i = 0; ok && i < blocks; i++)
        packing->rows_before[i + 1] += packing->rows_before[i];
    if (ok && packing->rows_before[blocks] == packing->elements->count)
        return packing;
    if (ok)
        error_set(err, EIO, "the %s do not add up to their count", scope_name(scope));
    release(packing);
    return NULL;
}

/* The longest stretch that starts with packed row `first`, of at most `limit` rows. */
static bool find_stretch(const struct packing *packing, uint64_t first, uint32_t limit,
                         struct stretch *stretch, struct error *err)
{
    const uint64_t *before = packing->rows_before;
    size_t index = 0;
    SEARCH_PAST(index, blocks_for(packing->elements->slots), i, before[i + 1] <= first);
    uint32_t count = (uint32_t)(before[index + 1] - before[index]);
    uint32_t skipped = (uint32_t)(first - before[index]);
    stretch->index = index;
    stretch->count = count - skipped < limit ? count - skipped : limit;
    if (count == BLOCK_ROWS) {
        for (uint32_t i = 0; i < BLOCK_ROWS; i++)
            stretch->rows[i] = (uint16_t)(skipped + i);
        return true;
    }
    struct block *present = column_block_once(packing->elements->present, index, err);
    if (!present)
        return false;
    for (uint32_t row = 0, found = 0; row < present->rows; row++) {
        stretch->rows[found] = (uint16_t)row;
        found += present->data[row] != 0;
    }
    memmove(stretch->rows, stretch->rows + skipped, stretch->count * sizeof *stretch->rows);
    release(present);
    return true;
}

static struct block *load_with(struct column_loader *base, size_t index, struct type type,
                               stretch_adder *add, struct error *err)
{
    const struct packed_loader *loader = (const struct packed_loader *)base;
    uint32_t rows = rows_in_block(loader->packing->elements->count, index);
    struct block_builder builder = {.type = type};
    struct stretch stretch = {0};
    bool ok = true;
    for (uint32_t done = 0; ok && done < rows; done += stretch.count)
        ok = find_stretch(loader->packing, (uint64_t)index * BLOCK_ROWS + done, rows - done,
                          &stretch, err) &&
             add(loader, &stretch, &builder, err);
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    return block;
}

static bool add_values(const struct packed_loader *loader, const struct stretch *stretch,
                       struct block_builder *out, struct error *err)
{
    struct block *block = column_block_once(loader->values, stretch->index, err);
    if (!block)
        return false;
    for (uint32_t i = 0; i < stretch->count; i++)
        block_builder_add_row(out, block, stretch->rows[i]);
    release(block);
    return true;
}

static bool add_numbers(const struct packed_loader *loader, const struct stretch *stretch,
                        struct block_builder *out, struct error *err)
{
    size_t size = stretch->count * sizeof(uint64_t);
    uint64_t *numbers = (void *)buffer_room(&out->data, size);
    if (!numbers)
        return error_memory(err);
    /* Through the cache, where the other side will look for it. */
    struct block *ends = loader->values ? column_block(loader->values, stretch->index, err) : NULL;
    if (loader->values && !ends)
        return false;
    const uint64_t *side = ends ? (const uint64_t *)ends->data + loader->side : NULL;
    for (uint32_t i = 0; i < stretch->count; i++)
        numbers[i] = side ? side[(size_t)2 * stretch->rows[i]]
                          : (uint64_t)stretch->index * BLOCK_ROWS + stretch->rows[i];
    release(ends);
    out->data.size += size;
    out->cells += stretch->count;
    return true;
}

static struct block *load_values(struct column_loader *base, size_t index, struct error *err)
{
    return load_with(base, index, ((struct packed_loader *)base)->values->type, add_values, err);
}

static struct block *load_numbers(struct column_loader *base, size_t index, struct error *err)
{
    return load_with(base, index, NUMBER_TYPE, add_numbers, err);
}

static struct block *load_names(struct column_loader *base, size_t index, struct error *err)
{
    struct block *slots = load_numbers(base, index, err);
    struct row_reader names = {.column = ((struct packed_loader *)base)->names};
    struct block_builder builder = {.type = IDS_TYPE};
    bool ok = slots;
    for (uint32_t row = 0; ok && row < slots->rows; row++) {
        uint64_t slot = ((const uint64_t *)slots->data)[row];
        ok = row_reader_at(&names, slot, err);
        if (ok)
            block_builder_add_row(&builder, names.block, row_of(slot));
    }
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    row_reader_free(&names);
    release(slots);
    return block;
}

static void destroy_loader(void *object)
{
    struct packed_loader *loader = object;
    release(loader->packing);
    release(loader->values);
    release(loader->names);
    free(loader);
}

static struct packed_loader *loader_new(const struct packing *packing, const struct column *values,
                                        struct error *err)
{
    struct packed_loader *loader = shared_new(sizeof *loader, destroy_loader, err);
    if (loader) {
        loader->packing = retain(packing);
        loader->values = retain(values);
        loader->base.load = load_numbers;
    }
    return loader;
}

/* Takes over `loader`, which may be NULL. */
static struct column *column_over(struct packed_loader *loader, struct type type,
                                  const struct dictionary *dictionary, struct error *err)
{
    struct column *column =
        loader ? column_lazy(type, loader->packing->elements->count, dictionary, &loader->base, err)
               : NULL;
    release(loader);
    return column;
}

struct column *packed_values(const struct packing *packing, const struct column *values,
                             struct error *err)
{
    if (packing->elements->count == packing->elements->slots)
        return retain(values);
    struct packed_loader *loader = loader_new(packing, values, err);
    if (loader)
        loader->base.load = load_values;
    return column_over(loader, values->type, values->dictionary, err);
}

struct column *packed_ids(const struct packing *packing, struct error *err)
{
    return packing->elements->ids
               ? packed_values(packing, packing->elements->ids, err)
               : column_over(loader_new(packing, NULL, err), NUMBER_TYPE, NULL, err);
}

struct column *packed_ends(const struct packing *packing, size_t side, struct error *err)
{
    const struct column *ids = packing->graph->scopes[SCOPE_NODES].ids;
    struct packed_loader *loader = loader_new(packing, packing->graph->endpoints, err);
    if (!loader)
        return NULL;
    loader->side = side;
    if (!ids)
        return column_over(loader, NUMBER_TYPE, NULL, err);
    loader->base.load = load_names;
    if ((loader->names = column_held(ids, err)))
        return column_over(loader, IDS_TYPE, NULL, err);
    release(loader);
    return NULL;
}

static struct block *load_slice(struct column_loader *base, size_t index, struct error *err)
{
    const struct packed_loader *loader = (const struct packed_loader *)base;
    struct block_builder builder = {.type = loader->values->type};
    uint64_t at = loader->first + (uint64_t)index * BLOCK_ROWS;
    uint64_t end = at + rows_in_block(loader->count, index);
    bool ok = true;
    while (ok && at < end) {
        /* Through the cache, where the next block will look for the rest of it. */
        struct block *block = column_block(loader->values, at / BLOCK_ROWS, err);
        for (uint32_t row = row_of(at); (ok = block) && row < block->rows && at < end; row++, at++)
            block_builder_add_row(&builder, block, row);
        release(block);
    }
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    return block;
}

struct column *packed_slice(const struct column *values, uint64_t first, uint64_t count,
                            struct error *err)
{
    if (count == values->slots)
        return retain(values);
    struct packed_loader *loader = loader_new(NULL, values, err);
    if (!loader)
        return NULL;
    loader->base.load = load_slice;
    loader->first = first;
    loader->count = count;
    struct column *column =
        column_lazy(values->type, count, values->dictionary, &loader->base, err);
    release(loader);
    return column;
}
