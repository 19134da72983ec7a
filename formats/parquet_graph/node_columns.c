/* The lazy columns that go by the index of the nodes. */
#include "formats/parquet_graph/id_cell.h"
#include "formats/parquet_graph/node_index.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

struct index_loader {
    struct column_loader base;
    struct node_index *index;
    struct id_columns ends;
    struct column *by_row;
    pthread_mutex_t lock; /* for the next */
    struct column *held;  /* of a shuffled table: `by_row` in memory, from its first use on */
};

typedef struct block *block_loader(struct column_loader *base, size_t index, struct error *err);

static void destroy_loader(void *object)
{
    struct index_loader *loader = object;
    release(loader->index);
    id_columns_free(&loader->ends);
    release(loader->by_row);
    release(loader->held);
    pthread_mutex_destroy(&loader->lock);
    free(loader);
}

static struct index_loader *loader_new(const struct node_index *index, block_loader *load,
                                       struct error *err)
{
    struct index_loader *loader = shared_new(sizeof *loader, destroy_loader, err);
    if (loader) {
        loader->base.load = load;
        loader->index = retain(index);
        loader->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    }
    return loader;
}

/* Takes over `loader`, which may be NULL. */
static struct column *column_over(struct index_loader *loader, struct type type, uint64_t slots,
                                  struct error *err)
{
    struct column *column = loader ? column_lazy(type, slots, NULL, &loader->base, err) : NULL;
    release(loader);
    return column;
}

static struct block *load_names(struct column_loader *base, size_t index, struct error *err)
{
    const struct node_index *nodes = ((struct index_loader *)base)->index;
    struct block_builder builder = {.type = IDS_TYPE};
    for (uint32_t row = 0; row < rows_in_block(nodes->slots, index); row++) {
        struct span name = dictionary_at(nodes->names, index * BLOCK_ROWS + row).label;
        block_builder_add(&builder, (struct cell){name.data, name.size, false});
    }
    return block_builder_finish(&builder, err);
}

bool node_index_fill(const struct node_index *index, struct elements *nodes, struct error *err)
{
    if (!elements_fill(nodes, index->slots, err))
        return false;
    nodes->count = index->count;
    if (index->names)
        return graph_take_column(&nodes->ids, column_over(loader_new(index, load_names, err),
                                                          IDS_TYPE, index->slots, err));
    return !index->numbers.words ||
           graph_take_column(&nodes->present,
                             slot_set_choose(&index->numbers, nodes->present, err));
}

/* Each block of slots takes rows from all over a shuffled table, which no cache could keep up with.
 */
static const struct column *rows_to_gather(struct index_loader *loader, struct error *err)
{
    if (!loader->index->shuffled)
        return loader->by_row;
    pthread_mutex_lock(&loader->lock);
    if (!loader->held)
        loader->held = column_held(loader->by_row, err);
    const struct column *held = loader->held;
    pthread_mutex_unlock(&loader->lock);
    return held;
}

static struct block *load_by_slot(struct column_loader *base, size_t index, struct error *err)
{
    struct index_loader *loader = (struct index_loader *)base;
    struct row_reader reader = {.column = rows_to_gather(loader, err)};
    struct block_builder builder = {.type = loader->by_row->type};
    bool ok = reader.column;
    for (uint32_t i = 0; ok && i < rows_in_block(loader->index->slots, index); i++) {
        uint64_t row = node_index_row(loader->index, index * BLOCK_ROWS + i);
        if (row == NO_ROW)
            block_builder_add(&builder, (struct cell){.missing = true});
        else if ((ok = row_reader_at(&reader, row, err)))
            block_builder_add_row(&builder, reader.block, row_of(row));
    }
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    row_reader_free(&reader);
    return block;
}

struct column *node_index_column(const struct node_index *index, const struct column *by_row,
                                 struct error *err)
{
    if (!index->rows)
        return retain(by_row);
    struct index_loader *loader = loader_new(index, load_by_slot, err);
    if (loader)
        loader->by_row = retain(by_row);
    struct column *column = column_over(loader, by_row->type, index->slots, err);
    if (column)
        column->bytes = by_row->bytes;
    return column;
}

/* Sets every second number of `out`. Returns the first row that names no node, or all rows. */
static uint32_t find_by_number(const struct node_index *nodes, const struct block *ids,
                               uint64_t *out)
{
    uint32_t row = 0;
    for (; row < ids->rows; row++, out += 2) {
        *out = id_cell_number(ids, row);
        if (nodes->numbers.words ? !slot_set_has(&nodes->numbers, *out) : *out >= nodes->slots)
            break;
    }
    return row;
}

static uint32_t find_by_name(const struct node_index *nodes, const struct block *ids, uint64_t *out)
{
    for (uint32_t first = 0; first < ids->rows; first += DICTIONARY_BATCH) {
        char digits[DICTIONARY_BATCH][NUMBER_TEXT_MAX];
        struct span names[DICTIONARY_BATCH];
        uint32_t count = 0;
        for (; count < DICTIONARY_BATCH && first + count < ids->rows; count++)
            names[count] = id_cell_text(ids, first + count, digits[count]);
        dictionary_prefetch(nodes->names, names, count);
        for (uint32_t i = 0; i < count; i++, out += 2) {
            int32_t code;
            if (!dictionary_code(nodes->names, names[i], &code))
                return first + i;
            *out = (uint64_t)code;
        }
    }
    return ids->rows;
}

static bool load_side(const struct index_loader *loader, size_t side, size_t index,
                      struct block *ends, struct error *err)
{
    struct block *ids = id_columns_block(&loader->ends, side, index, err);
    if (!ids)
        return false;
    uint32_t row = (loader->index->names ? find_by_name : find_by_number)(
        loader->index, ids, (uint64_t *)(void *)ends->data + side);
    bool ok = row == ids->rows;
    if (!ok) {
        char digits[NUMBER_TEXT_MAX];
        struct span id = id_cell_text(ids, row, digits);
        error_set(err, EIO, "its %s, %s, is no vertex's id; add that vertex, or drop the edge",
                  loader->ends.names[side], QUOTE(id.data, id.size));
        parts_blame(loader->ends.parts, (uint64_t)index * BLOCK_ROWS + row, err);
    }
    release(ids);
    return ok;
}

static struct block *load_endpoints(struct column_loader *base, size_t index, struct error *err)
{
    const struct index_loader *loader = (const struct index_loader *)base;
    struct block *ends =
        block_new_fixed(ENDPOINTS_TYPE, rows_in_block(loader->ends.parts->rows, index), err);
    if (ends && load_side(loader, 0, index, ends, err) && load_side(loader, 1, index, ends, err))
        return ends;
    release(ends);
    return NULL;
}

struct column *node_index_endpoints(const struct node_index *index, const struct id_columns *ends,
                                    struct error *err)
{
    struct index_loader *loader = loader_new(index, load_endpoints, err);
    if (loader) {
        loader->ends = id_columns_copy(ends);
        loader->base.regular = true;
    }
    return column_over(loader, ENDPOINTS_TYPE, ends->parts->rows, err);
}
