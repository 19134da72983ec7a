#include "formats/nexus/engine/records.h"

#include "formats/nexus/mapping.h"
#include "model/edit/ids.h"

#include <stdlib.h>

#define GROWTH_MIN ((uint64_t)2 << 20)

void *records_block(struct records records, size_t index, struct error *err)
{
    size_t width = record_size(records.scope);
    size_t size = BLOCK_ROWS * width;
    size_t used = rows_in_block(records.count, index) * width;
    char *bytes = malloc(size);
    if (!bytes) {
        error_memory(err);
        return NULL;
    }
    memset(bytes + used, 0, size - used);
    if (store_read(records.store, (uint64_t)index * size, bytes, used, err))
        return bytes;
    free(bytes);
    return NULL;
}

struct record_loader {
    struct column_loader loader;
    struct records records;
    struct type type;
};

static struct block *labels_of(const struct node_record *nodes, uint32_t rows, struct error *err)
{
    struct block_builder builder = {.type = LABELS_TYPE};
    for (uint32_t row = 0; row < rows; row++)
        mapping_add_labels(&builder, nodes[row].labels);
    struct block *block = block_builder_finish(&builder, err);
    block_builder_free(&builder);
    return block;
}

static struct block *fields_of(const struct rel_record *rels, uint32_t rows, struct type type,
                               struct error *err)
{
    struct block *block = block_new_fixed(type, rows, err);
    for (uint32_t row = 0; block && row < rows; row++) {
        const struct rel_record *rel = &rels[row];
        if (type.kind == KIND_CATEGORY)
            ((int32_t *)block->data)[row] =
                rel->type > INT32_MAX ? CATEGORY_MISSING : (int32_t)rel->type;
        else
            ((struct endpoints *)block->data)[row] = (struct endpoints){rel->source, rel->target};
    }
    return block;
}

static struct block *load(struct column_loader *base, size_t index, struct error *err)
{
    const struct record_loader *loader = (const struct record_loader *)base;
    uint32_t rows = rows_in_block(loader->records.count, index);
    void *records = records_block(loader->records, index, err);
    if (!records)
        return NULL;
    struct block *block = loader->records.scope == SCOPE_NODES
                              ? labels_of(records, rows, err)
                              : fields_of(records, rows, loader->type, err);
    free(records);
    return block;
}

static void destroy_loader(void *object)
{
    release(((struct record_loader *)object)->records.store);
    free(object);
}

static struct column *column_of(struct records records, struct type type,
                                const struct dictionary *names, struct error *err)
{
    struct record_loader *loader = malloc(sizeof *loader);
    if (!loader) {
        error_memory(err);
        return NULL;
    }
    *loader = (struct record_loader){{.load = load}, records, type};
    shared_init(&loader->loader.shared, destroy_loader);
    retain(records.store);
    struct column *column = column_lazy(type, records.count, names, &loader->loader, err);
    release(loader);
    return column;
}

struct column *records_tags(struct records records, const struct dictionary *names,
                            struct error *err)
{
    return column_of(records, records.scope == SCOPE_NODES ? LABELS_TYPE : TYPE_TYPE, names, err);
}

struct column *records_endpoints(struct records records, struct error *err)
{
    return column_of(records, ENDPOINTS_TYPE, NULL, err);
}

static void *held_record(struct record_edit *edit, uint64_t id, struct error *err)
{
    size_t index = (size_t)(id / BLOCK_ROWS);
    if (index >= edit->block_count) {
        size_t count = 2 * index + 1;
        char **blocks = reallocarray(edit->blocks, count, sizeof *blocks);
        if (!blocks) {
            error_memory(err);
            return NULL;
        }
        memset(blocks + edit->block_count, 0, (count - edit->block_count) * sizeof *blocks);
        edit->blocks = blocks;
        edit->block_count = count;
    }
    if (!edit->blocks[index] && !(edit->blocks[index] = records_block(edit->records, index, err)))
        return NULL;
    return edit->blocks[index] + id % BLOCK_ROWS * record_size(edit->records.scope);
}

void *record_edit_at(struct record_edit *edit, uint64_t id, struct error *err)
{
    for (; edit->records.count <= id; edit->records.count++) {
        void *record = held_record(edit, edit->records.count, err);
        if (!record)
            return NULL;
        if (edit->records.scope == SCOPE_NODES)
            ((struct node_record *)record)->flags = RECORD_DELETED | RECORD_ALLOCATED;
        else
            ((struct rel_record *)record)->flags = RECORD_DELETED | RECORD_ALLOCATED;
    }
    return held_record(edit, id, err);
}

bool record_edit_patch(const struct record_edit *edit, struct patch *patch, struct error *err)
{
    size_t width = record_size(edit->records.scope);
    for (size_t index = 0; index < edit->block_count; index++) {
        const char *edited = edit->blocks[index];
        char *old = edited ? records_block(edit->records, index, err) : NULL;
        if (edited && !old)
            return false;
        for (size_t at = 0; edited && at < BLOCK_ROWS * width; at += width)
            if (memcmp(old + at, edited + at, width) != 0)
                patch_write(patch, (uint64_t)index * BLOCK_ROWS * width + at, edited + at, width);
        free(old);
    }
    uint64_t size = store_file_size(edit->records.store);
    if (patch->end > size) /* as the engine grows it */
        patch->file_size = size + (size / 2 > GROWTH_MIN ? size / 2 : GROWTH_MIN);
    return true;
}

void record_edit_free(struct record_edit *edit)
{
    for (size_t index = 0; index < edit->block_count; index++)
        free(edit->blocks[index]);
    free(edit->blocks);
}
