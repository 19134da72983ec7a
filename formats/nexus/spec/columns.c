#include "formats/nexus/spec/columns.h"

#include "formats/nexus/mapping.h"
#include "formats/nexus/spec/values.h"
#include "formats/nexus/spec/vectors.h"
#include "formats/nexus/store.h"
#include "model/base/cache.h"
#include "model/base/number.h"
#include "model/base/search.h"
#include "model/values/name.h"

#include <errno.h>
#include <stdlib.h>

struct loading;
typedef bool cell_maker(struct loading *job, uint64_t id, struct error *err);

struct loader {
    struct column_loader loader;
    struct stores *stores;
    struct node_set *deleted;
    enum scope scope;
    struct type type;
    cell_maker *add_cell;
    uint32_t key;
    uint64_t index_key; /* in the cache, of the scope's indexes; 0 to do without */
};

struct indexed {
    struct property property;
    uint64_t id;
    uint64_t step;
};

/* The properties of a block of elements, sorted by key and then by place. */
struct property_index {
    struct shared shared;
    struct buffer entries;
};

/* One block being loaded. */
struct loading {
    const struct loader *loader;
    struct records records;
    struct block_builder builder;
    struct buffer scratch;
    struct property_index *index;
    size_t index_at;
};

static bool add_fixed(struct loading *job, const void *data)
{
    block_builder_add(&job->builder,
                      (struct cell){data, kind_width(job->builder.type.kind), false});
    return true;
}

static bool add_node_presence(struct loading *job, uint64_t id, struct error *err)
{
    struct node_record node;
    return records_node(&job->records, id, &node, err) &&
           add_fixed(job, &(char){!(node.flags & NODE_DELETED)});
}

static bool add_labels(struct loading *job, uint64_t id, struct error *err)
{
    struct node_record node;
    if (!records_node(&job->records, id, &node, err))
        return false;
    mapping_add_labels(&job->builder, node.flags & NODE_DELETED ? 0 : node.labels);
    return true;
}

static bool changed_meanwhile(struct error *err)
{
    return error_set(err, ESTALE, "another program changed the stores; try again");
}

static bool add_rel_presence(struct loading *job, uint64_t id, struct error *err)
{
    struct rel_record rel;
    uint64_t nodes = stores_count(job->loader->stores, SCOPE_NODES);
    return records_rel(&job->records, id, &rel, err) &&
           ((rel.source < nodes && rel.target < nodes) || changed_meanwhile(err)) &&
           add_fixed(job, &(char){!rel_dangles(&rel, job->loader->deleted)});
}

static bool add_ends(struct loading *job, uint64_t id, struct error *err)
{
    struct rel_record rel;
    return records_rel(&job->records, id, &rel, err) && add_fixed(job, &rel.source) &&
           add_fixed(job, &rel.target);
}

static bool add_type(struct loading *job, uint64_t id, struct error *err)
{
    struct rel_record rel;
    return records_rel(&job->records, id, &rel, err) && add_fixed(job, &rel.type);
}

/* `property` is NULL for an element that lacks the key. */
static bool add_value(struct loading *job, const struct property *property, struct error *err)
{
    enum kind kind = job->builder.type.kind;
    struct span text = {0};
    if (!property) {
        /* The cell is missing. */
    } else if (kind == KIND_JSON) {
        job->scratch.size = 0;
        if (!value_add_json(&job->scratch, &job->records, *property, err) ||
            !buffer_ok(&job->scratch, err))
            return false;
        text = buffer_span(&job->scratch);
    } else if (kind != value_kind(property->type)) {
        return changed_meanwhile(err);
    } else if (kind != KIND_STRING) {
        return add_fixed(job, &property->value);
    } else if (!records_string(&job->records, property->value, &text, err)) {
        return false;
    }
    block_builder_add(&job->builder, (struct cell){text.data, text.size, !property});
    return true;
}

static bool add_by_walking(struct loading *job, uint64_t id, struct error *err)
{
    struct chain chain;
    if (!chain_of(&job->records, job->loader->scope, id, &chain, err))
        return false;
    while (chain.next != NO_POINTER) {
        if (!chain_step(&job->records, &chain, err))
            return false;
        if (chain.property.key == job->loader->key)
            return add_value(job, &chain.property, err);
    }
    return add_value(job, NULL, err);
}

static void destroy_index(void *object)
{
    buffer_free(&((struct property_index *)object)->entries);
    free(object);
}

static int by_key_and_place(const void *a, const void *b)
{
    const struct indexed *left = a;
    const struct indexed *right = b;
    if (left->property.key != right->property.key)
        return left->property.key < right->property.key ? -1 : 1;
    if (left->id != right->id)
        return left->id < right->id ? -1 : 1;
    return (left->step > right->step) - (left->step < right->step);
}

static bool make_index(struct loading *job, size_t block, struct error *err)
{
    const struct loader *loader = job->loader;
    if (!(job->index = shared_new(sizeof *job->index, destroy_index, err)))
        return false;
    struct buffer *entries = &job->index->entries;
    uint32_t rows = rows_in_block(stores_count(loader->stores, loader->scope), block);
    for (uint32_t row = 0; row < rows; row++) {
        uint64_t id = (uint64_t)block * BLOCK_ROWS + row;
        struct chain chain;
        if (!chain_of(&job->records, loader->scope, id, &chain, err))
            return false;
        while (chain.next != NO_POINTER) {
            if (!chain_step(&job->records, &chain, err))
                return false;
            buffer_add(entries, &(struct indexed){chain.property, id, chain.steps},
                       sizeof(struct indexed));
        }
    }
    if (!buffer_ok(entries, err))
        return false;
    if (entries->size > 0)
        qsort(entries->data, entries->size / sizeof(struct indexed), sizeof(struct indexed),
              by_key_and_place);
    cache_put(loader->index_key, block, job->index, sizeof *job->index + entries->capacity);
    return true;
}

static bool open_index(struct loading *job, size_t block, struct error *err)
{
    if (!(job->index = cache_find(job->loader->index_key, block)) && !make_index(job, block, err))
        return false;
    const struct indexed *entries = (const struct indexed *)job->index->entries.data;
    SEARCH_PAST(job->index_at, job->index->entries.size / sizeof *entries, i,
                entries[i].property.key < job->loader->key);
    return true;
}

static bool add_by_index(struct loading *job, uint64_t id, struct error *err)
{
    if (!job->index && !open_index(job, id / BLOCK_ROWS, err))
        return false;
    const struct indexed *entries = (const struct indexed *)job->index->entries.data;
    const struct property *found = NULL;
    for (; job->index_at < job->index->entries.size / sizeof *entries; job->index_at++) {
        const struct indexed *entry = &entries[job->index_at];
        if (entry->property.key != job->loader->key || entry->id != id)
            break;
        found = found ? found : &entry->property;
    }
    return add_value(job, found, err);
}

static struct block *load(struct column_loader *base, size_t index, struct error *err)
{
    const struct loader *loader = (const struct loader *)base;
    struct loading job = {.loader = loader, .builder.type = loader->type};
    records_begin(&job.records, loader->stores);
    uint32_t rows = rows_in_block(stores_count(loader->stores, loader->scope), index);
    bool ok = true;
    for (uint32_t row = 0; ok && row < rows; row++)
        ok = loader->add_cell(&job, (uint64_t)index * BLOCK_ROWS + row, err);
    struct block *block = ok ? block_builder_finish(&job.builder, err) : NULL;
    block_builder_free(&job.builder);
    buffer_free(&job.scratch);
    release(job.index);
    records_end(&job.records);
    return block;
}

static void destroy_loader(void *object)
{
    struct loader *loader = object;
    release(loader->stores);
    release(loader->deleted);
    free(loader);
}

static struct column *column_of(const struct stores *stores, struct loader like,
                                const struct dictionary *names, struct error *err)
{
    struct loader *loader = malloc(sizeof *loader);
    if (!loader) {
        error_memory(err);
        return NULL;
    }
    *loader = like;
    shared_init(&loader->loader.shared, destroy_loader);
    loader->loader.load = load;
    loader->stores = retain(stores);
    retain(loader->deleted);
    struct column *column =
        column_lazy(like.type, stores_count(stores, like.scope), names, &loader->loader, err);
    release(loader);
    return column;
}

/* Takes over `column`, which is NULL after a failure. */
static bool set_attribute(struct graph *graph, enum scope scope, const char *name,
                          struct column *column, struct error *err)
{
    bool ok = column && graph_set_attribute(graph, scope, name, column, err);
    release(column);
    return ok;
}

static bool add_elements(struct graph *graph, enum scope scope, const struct stores *stores,
                         const struct spec_scan *scan, const struct dictionary *names,
                         struct error *err)
{
    bool nodes = scope == SCOPE_NODES;
    struct loader presence = {.scope = scope,
                              .type = PRESENT_TYPE,
                              .add_cell = nodes ? add_node_presence : add_rel_presence,
                              .deleted = scan->deleted};
    struct loader tags = {.scope = scope,
                          .type = nodes ? LABELS_TYPE : TYPE_TYPE,
                          .add_cell = nodes ? add_labels : add_type};
    struct elements *elements = &graph->scopes[scope];
    elements->slots = stores_count(stores, scope);
    elements->count = elements->slots - scan->absent[scope];
    struct cell yes = {"\1", 1, false};
    return graph_take_column(&elements->present,
                             scan->absent[scope] > 0
                                 ? column_of(stores, presence, NULL, err)
                                 : column_filled(PRESENT_TYPE, elements->slots, yes, err)) &&
           set_attribute(graph, scope, mapping_tag_name(scope), column_of(stores, tags, names, err),
                         err);
}

struct graph *columns_graph(const struct stores *stores, const struct spec_scan *scan,
                            const struct dictionary *labels, const struct dictionary *types,
                            struct error *err)
{
    struct graph *graph = graph_new(true, err);
    struct loader ends = {.scope = SCOPE_EDGES, .type = ENDPOINTS_TYPE, .add_cell = add_ends};
    if (graph && add_elements(graph, SCOPE_NODES, stores, scan, labels, err) &&
        add_elements(graph, SCOPE_EDGES, stores, scan, types, err) &&
        graph_take_column(&graph->endpoints, column_of(stores, ends, NULL, err)))
        return graph;
    release(graph);
    return NULL;
}

static bool name_key(struct dictionary *keys, uint32_t id, struct span *name,
                     const struct notices *notices, struct error *err)
{
    if (id <= INT32_MAX && dictionary_label(keys, (int32_t)id, name))
        return true;
    char digits[NUMBER_TEXT_MAX];
    struct span number = {digits, (size_t)(number_print_u64(digits, id) - digits)};
    if (id > INT32_MAX || dictionary_code(keys, number, &(int32_t){0}))
        return error_set(
            err, EIO, "the catalog has no property key %u; restore the directory from a copy", id);
    notice(notices, "the catalog has no name for the property key %u, so it shows as a number", id);
    return dictionary_add(keys, (int32_t)id, number, err) &&
           dictionary_label(keys, (int32_t)id, name);
}

/* A property gives way to the vectors of its name, as one does to the labels. */
static const char *attribute_for(const struct graph *graph, enum scope scope, struct span key,
                                 struct buffer *storage)
{
    const char *name = mapping_attribute(scope, key, storage);
    if (!name || !vectors_are(graph_attribute(graph, scope, name)))
        return name;
    storage->size = 0;
    buffer_add_char(storage, NAME_SHADOWED);
    buffer_add(storage, key.data, key.size);
    return buffer_text(storage);
}

bool columns_add_properties(struct graph *graph, enum scope scope, const struct stores *stores,
                            const struct census *census, struct dictionary *keys,
                            const struct notices *notices, struct error *err)
{
    size_t count = dictionary_count(census->keys);
    struct loader like = {.scope = scope, .add_cell = add_by_walking};
    if (count > KEYS_UNINDEXED_MAX)
        like =
            (struct loader){.scope = scope, .add_cell = add_by_index, .index_key = next_serial()};
    struct buffer storage = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        like.key = load_u32(dictionary_at(census->keys, i).label.data);
        like.type = (struct type){(enum kind)census->kinds.data[i], 1};
        struct span key = {0};
        if (!(ok = name_key(keys, like.key, &key, notices, err)))
            break;
        const char *name = attribute_for(graph, scope, key, &storage);
        if (name)
            ok = set_attribute(graph, scope, name, column_of(stores, like, NULL, err), err);
        else if ((ok = buffer_ok(&storage, err)))
            mapping_tell_unshown(key, notices);
    }
    buffer_free(&storage);
    return ok;
}
