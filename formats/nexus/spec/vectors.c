/* The file is a header, a graph of unknown form, the vectors, and the nodes that they belong to. */
#include "formats/nexus/spec/vectors.h"

#include "formats/nexus/store.h"
#include "model/base/search.h"
#include "model/values/value_print.h"

#include <errno.h>
#include <stdlib.h>

#define HEADER_SIZE 64
#define MAGIC "NEXUSKNN"
#define MAGIC_AS_NUMBER 0x4e455855534b4e4eU

enum {
    VERSION_AT = 8,
    DIMENSION_AT = 12,
    CONNECTIONS_AT = 16,
    EF_CONSTRUCTION_AT = 20,
    METRIC_AT = 24,
    COUNT_AT = 25,
    ALIGNED_COUNT_AT = 32, /* the header's fields add up to 60 bytes, so some may pad it */
};

struct entry {
    uint64_t node;
    uint64_t vector;
};

struct vectors {
    struct column_loader loader;
    struct file *file;
    char header[HEADER_SIZE];
    struct type type;
    uint64_t slots;
    uint64_t count;
    uint64_t start; /* of the vectors */
    struct entry *entries;
};

static size_t vector_size(const struct vectors *vectors)
{
    return vectors->type.dimension * sizeof(float);
}

static bool read_vector(const struct vectors *vectors, uint64_t index, char *out, struct error *err)
{
    size_t size = vector_size(vectors);
    return file_read(vectors->file, vectors->start + vectors->entries[index].vector * size, out,
                     size, err);
}

static uint64_t first_entry_from(const struct vectors *vectors, uint64_t node)
{
    uint64_t low = 0;
    SEARCH_PAST(low, vectors->count, i, vectors->entries[i].node < node);
    return low;
}

static struct block *load(struct column_loader *loader, size_t index, struct error *err)
{
    const struct vectors *vectors = (const struct vectors *)loader;
    struct block_builder builder = {.type = vectors->type};
    float *vector = malloc(vector_size(vectors));
    uint64_t first = (uint64_t)index * BLOCK_ROWS;
    uint64_t at = first_entry_from(vectors, first);
    bool ok = vector || error_memory(err);
    for (uint32_t row = 0; vector && ok && row < rows_in_block(vectors->slots, index); row++) {
        bool has = at < vectors->count && vectors->entries[at].node == first + row;
        ok = !has || read_vector(vectors, at++, (char *)vector, err);
        for (uint32_t i = 0; ok && i < vectors->type.dimension; i++)
            block_builder_add(&builder, (struct cell){vector + i, sizeof *vector, !has});
    }
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    free(vector);
    return block;
}

static void destroy_vectors(void *object)
{
    struct vectors *vectors = object;
    release(vectors->file);
    free(vectors->entries);
    free(vectors);
}

static bool damaged(const struct vectors *vectors, const char *what, struct error *err)
{
    return error_set(err, EIO, "%s: %s; remove this index or restore it from a copy",
                     vectors->file->name, what);
}

static bool read_header(struct vectors *vectors, struct error *err)
{
    const char *header = vectors->header;
    uint64_t size = vectors->file->size;
    if (size >= HEADER_SIZE && !file_read(vectors->file, 0, vectors->header, HEADER_SIZE, err))
        return false;
    if (memcmp(header, MAGIC, strlen(MAGIC)) != 0 && load_u64(header) != MAGIC_AS_NUMBER)
        return damaged(vectors, "it has no HNSW header", err);
    vectors->type = (struct type){KIND_F32, load_u32(header + DIMENSION_AT)};
    if (vectors->type.dimension == 0 || vectors->type.dimension > DIMENSION_MAX)
        return damaged(vectors, "its dimension is out of range", err);
    bool aligned = bytes_are_zero(header + COUNT_AT, ALIGNED_COUNT_AT - COUNT_AT);
    vectors->count = load_u64(header + (aligned ? ALIGNED_COUNT_AT : COUNT_AT));
    size_t each = vector_size(vectors) + sizeof(struct entry);
    if (vectors->count > (size - HEADER_SIZE) / each || vectors->count > vectors->slots)
        return damaged(vectors, "it counts more vectors than there is room for", err);
    vectors->start = size - vectors->count * each;
    return true;
}

static bool read_entries(struct vectors *vectors, struct error *err)
{
    size_t size = vectors->count * sizeof(struct entry);
    struct entry *entries = vectors->entries = malloc(size + sizeof *entries);
    if (!entries)
        return error_memory(err);
    if (!file_read(vectors->file, vectors->file->size - size, entries, size, err))
        return false;
    for (uint64_t i = 0; i < vectors->count; i++) {
        if (entries[i].node >= vectors->slots || entries[i].vector >= vectors->count)
            return damaged(vectors, "its mapping is out of range", err);
        if (i > 0 && entries[i].node <= entries[i - 1].node)
            return damaged(vectors, "its mapping is not sorted", err);
    }
    return true;
}

struct column *vectors_open(const struct file *file, uint64_t node_slots, struct error *err)
{
    struct vectors *vectors = shared_new(sizeof *vectors, destroy_vectors, err);
    if (!vectors)
        return NULL;
    vectors->loader.load = load;
    vectors->file = retain(file);
    vectors->slots = node_slots;
    struct column *column = NULL;
    if (read_header(vectors, err) && read_entries(vectors, err))
        column = column_lazy(vectors->type, node_slots, NULL, &vectors->loader, err);
    release(vectors);
    return column;
}

bool vectors_are(const struct column *column)
{
    return column && column->loader && column->loader->load == load;
}

uint64_t vectors_count(const struct column *column)
{
    return ((const struct vectors *)column->loader)->count;
}

void vectors_print_header(const struct column *column, struct buffer *out)
{
    const char *header = ((const struct vectors *)column->loader)->header;
    const char *metrics[] = {"cosine", "euclidean", "unknown"};
    unsigned metric = (unsigned char)header[METRIC_AT];
    buffer_printf(out,
                  "# version %u, dimension %u, M %u, ef_construction %u, metric %s\n"
                  "node\tindex\tvector\n",
                  load_u32(header + VERSION_AT), load_u32(header + DIMENSION_AT),
                  load_u32(header + CONNECTIONS_AT), load_u32(header + EF_CONSTRUCTION_AT),
                  metrics[metric < 2 ? metric : 2]);
}

bool vectors_print_entry(const struct column *column, uint64_t index, struct buffer *out,
                         struct error *err)
{
    const struct vectors *vectors = (const struct vectors *)column->loader;
    struct block *block = block_new_fixed(vectors->type, 1, err);
    bool ok = block && read_vector(vectors, index, block->data, err);
    if (ok) {
        buffer_printf(out, "%ju\t%ju\t", (uintmax_t)vectors->entries[index].node,
                      (uintmax_t)vectors->entries[index].vector);
        value_print(out, block, 0, NULL, STYLE_LINE);
        buffer_add_char(out, '\n');
    }
    release(block);
    return ok;
}

bool vectors_refuse_edit(const char *name, struct error *err)
{
    return error_set(err, EINVAL,
                     "%s shows a vector index and is read-only; change it through Nexus",
                     QUOTE(name, strlen(name)));
}

static bool check_row(const char *name, const struct block *indexed, const struct block *edited,
                      uint64_t id, struct error *err)
{
    uint32_t row = id % BLOCK_ROWS;
    size_t cell = (size_t)row * edited->type.dimension;
    if (!indexed || row >= indexed->rows || block_cell(indexed, cell).missing) {
        for (uint32_t i = 0; i < edited->type.dimension; i++)
            if (!block_cell(edited, cell + i).missing)
                return vectors_refuse_edit(name, err);
        return true;
    }
    if (block_rows_equal(indexed, row, edited, row))
        return true;
    if (!block_cell(edited, cell).missing)
        return vectors_refuse_edit(name, err);
    return error_set(err, EINVAL,
                     "the read-only index behind %s has a vector for node %ju; leave that as it "
                     "is, and give a new node another id",
                     name, (uintmax_t)id);
}

static bool check_block(const struct attribute *old, const struct graph *after, size_t index,
                        struct error *err)
{
    struct column_loader *loader = old->column->loader;
    struct block *indexed = NULL;
    struct block *edited = NULL;
    struct block *present = column_block(after->scopes[SCOPE_NODES].present, index, err);
    bool ok = present &&
              (edited = column_block(graph_attribute(after, SCOPE_NODES, old->name), index, err)) &&
              (index >= blocks_for(((struct vectors *)loader)->slots) ||
               (indexed = load(loader, index, err)));
    for (uint32_t row = 0; ok && row < present->rows; row++)
        ok = !present->data[row] ||
             check_row(old->name, indexed, edited, (uint64_t)index * BLOCK_ROWS + row, err);
    release(present);
    release(edited);
    release(indexed);
    return ok;
}

bool vectors_check_kept(const struct graph *before, const struct graph *after, struct error *err)
{
    const struct elements *nodes = &before->scopes[SCOPE_NODES];
    for (size_t i = 0; i < nodes->attribute_count; i++) {
        const struct attribute *old = &nodes->attributes[i];
        if (!vectors_are(old->column))
            continue;
        const struct column *new = graph_attribute(after, SCOPE_NODES, old->name);
        if (!new || new->loader != old->column->loader || !type_equal(new->type, old->column->type))
            return vectors_refuse_edit(old->name, err);
        for (size_t index = 0; index < blocks_for(new->slots); index++)
            if (!column_block_same(old->column, new, index) && !check_block(old, after, index, err))
                return false;
    }
    return true;
}
