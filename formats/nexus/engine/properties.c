#include "formats/nexus/engine/properties.h"

#include "formats/nexus/mapping.h"
#include "formats/nexus/object.h"
#include "model/base/cache.h"
#include "model/base/hash.h"
#include "model/base/json_text.h"
#include "model/base/number.h"
#include "model/base/search.h"

#include <errno.h>
#include <stdlib.h>

struct property_loader {
    struct column_loader loader;
    struct column *objects;
    uint64_t index_key; /* in the cache, of the indexes of `objects`; 0 to do without */
    struct type type;
    size_t key_size;
    char key[];
};

struct indexed {
    uint64_t hash; /* of the key */
    uint32_t row;
    struct object_member member;
};

/* The members of a block of objects, sorted by hash and then by place. */
struct member_index {
    struct shared shared;
    struct block *objects;
    struct buffer entries;
};

/* One block being loaded. */
struct extraction {
    const struct property_loader *loader;
    struct block_builder builder;
    struct buffer members;
    struct buffer scratch;
};

static bool changed_meanwhile(struct error *err)
{
    return error_set(err, ESTALE, "another program changed the properties; try again");
}

static bool scan_row(const struct block *objects, uint32_t row, struct buffer *members,
                     struct error *err)
{
    struct cell cell = block_cell(objects, row);
    members->size = 0;
    return cell.missing || object_scan((struct span){cell.data, cell.size}, members) ||
           (buffer_ok(members, err) && changed_meanwhile(err));
}

static bool is_wanted(struct extraction *job, const struct object_member *member)
{
    return span_equal(object_key(member, &job->scratch),
                      (struct span){job->loader->key, job->loader->key_size});
}

/* `member` is NULL for an element that lacks the key. */
static bool add_cell(struct extraction *job, const struct object_member *member, struct error *err)
{
    enum kind kind = job->builder.type.kind;
    int64_t integer = 0;
    double real = 0;
    struct span cell = {(const char *)&integer, kind_width(kind)};
    struct span text = member ? member->value : cell;
    job->scratch.size = 0;
    if (!member) {
        /* The cell is zeros. */
    } else if (kind == KIND_JSON) {
        cell = text;
        if (member->kind == KIND_JSON && memchr(text.data, ' ', text.size)) {
            if (!json_text_compact(&job->scratch, text, err))
                return false;
            cell = buffer_span(&job->scratch);
        }
    } else if (member->kind != kind) {
        return changed_meanwhile(err);
    } else if (kind == KIND_STRING) {
        cell = (struct span){text.data + 1, text.size - 2};
        if (memchr(cell.data, '\\', cell.size)) {
            object_unescape(&job->scratch, cell);
            cell = buffer_span(&job->scratch);
        }
    } else if (kind == KIND_F64) {
        (void)number_parse_f64(text.data, text.data + text.size, &real);
        cell.data = (const char *)&real;
    } else if (kind == KIND_I64) {
        (void)number_parse_i64(text.data, text.data + text.size, &integer);
    } else {
        integer = text.data[0] == 't';
    }
    block_builder_add(&job->builder, (struct cell){cell.data, cell.size, !member});
    return true;
}

/* The wanted member's position plus 1, or 0. Of a key that is repeated, the last value counts. */
static size_t find_wanted(struct extraction *job)
{
    size_t place = object_member_count(&job->members);
    while (place > 0 && !is_wanted(job, object_member_at(&job->members, place - 1)))
        place--;
    return place;
}

static bool extract_rows(struct extraction *job, const struct block *objects, struct error *err)
{
    struct object_shape shape = {0};
    struct span values[SHAPE_MEMBERS_MAX];
    size_t place = 0;
    const char *end = objects->data + objects->offsets[objects->rows];
    for (uint32_t row = 0; row < objects->rows; row++) {
        struct cell cell = block_cell(objects, row);
        struct span text = {cell.data, cell.size};
        struct object_member member = {0};
        if (cell.missing) {
            /* It has no member. */
        } else if (object_shape_matches(&shape, text, end, values)) {
            if (place > 0)
                member = (struct object_member){.value = values[place - 1],
                                                .kind = shape.kinds[place - 1]};
        } else if (scan_row(objects, row, &job->members, err)) {
            object_shape_learn(&shape, text, &job->members);
            if ((place = find_wanted(job)) > 0)
                member = *object_member_at(&job->members, place - 1);
        } else {
            return false;
        }
        if (!add_cell(job, member.value.data ? &member : NULL, err))
            return false;
    }
    return true;
}

static bool extract_by_scanning(struct extraction *job, size_t index, struct error *err)
{
    struct block *objects = column_block(job->loader->objects, index, err);
    bool ok = objects && extract_rows(job, objects, err);
    release(objects);
    return ok;
}

static void destroy_index(void *object)
{
    struct member_index *index = object;
    release(index->objects);
    buffer_free(&index->entries);
    free(index);
}

static int by_hash_and_place(const void *a, const void *b)
{
    const struct indexed *left = a;
    const struct indexed *right = b;
    if (left->hash != right->hash)
        return left->hash < right->hash ? -1 : 1;
    return (left->member.key.data > right->member.key.data) -
           (left->member.key.data < right->member.key.data);
}

static struct member_index *index_of(struct extraction *job, size_t block, struct error *err)
{
    struct member_index *index = cache_find(job->loader->index_key, block);
    if (index)
        return index;
    if (!(index = shared_new(sizeof *index, destroy_index, err)))
        return NULL;
    bool ok = (index->objects = column_block_once(job->loader->objects, block, err));
    for (uint32_t row = 0; ok && row < index->objects->rows; row++) {
        ok = scan_row(index->objects, row, &job->members, err);
        for (size_t i = 0; ok && i < object_member_count(&job->members); i++) {
            const struct object_member *member = object_member_at(&job->members, i);
            struct indexed entry = {hash_span(object_key(member, &job->scratch), 0), row, *member};
            buffer_add(&index->entries, &entry, sizeof entry);
        }
    }
    if (!ok || !buffer_ok(&index->entries, err) || !buffer_ok(&job->scratch, err)) {
        release(index);
        return NULL;
    }
    if (index->entries.size > 0)
        qsort(index->entries.data, index->entries.size / sizeof(struct indexed),
              sizeof(struct indexed), by_hash_and_place);
    cache_put(job->loader->index_key, block, index,
              block_bytes(index->objects) + index->entries.size);
    return index;
}

static bool extract_by_index(struct extraction *job, size_t block, struct error *err)
{
    struct member_index *index = index_of(job, block, err);
    if (!index)
        return false;
    uint64_t hash = hash_span((struct span){job->loader->key, job->loader->key_size}, 0);
    const struct indexed *entries = (const struct indexed *)index->entries.data;
    size_t count = index->entries.size / sizeof *entries;
    size_t at = 0;
    SEARCH_PAST(at, count, i, entries[i].hash < hash);
    bool ok = true;
    for (uint32_t row = 0; ok && row < index->objects->rows; row++) {
        const struct object_member *found = NULL;
        for (; at < count && entries[at].hash == hash && entries[at].row == row; at++)
            if (is_wanted(job, &entries[at].member))
                found = &entries[at].member;
        ok = add_cell(job, found, err);
    }
    release(index);
    return ok;
}

static struct block *load_property(struct column_loader *base, size_t index, struct error *err)
{
    const struct property_loader *loader = (const struct property_loader *)base;
    struct extraction job = {.loader = loader, .builder.type = loader->type};
    bool ok = (loader->index_key ? extract_by_index : extract_by_scanning)(&job, index, err) &&
              buffer_ok(&job.scratch, err);
    struct block *block = ok ? block_builder_finish(&job.builder, err) : NULL;
    block_builder_free(&job.builder);
    buffer_free(&job.members);
    buffer_free(&job.scratch);
    return block;
}

static void destroy_loader(void *object)
{
    release(((struct property_loader *)object)->objects);
    free(object);
}

static struct column *property_column(const struct column *objects, uint64_t index_key,
                                      struct span key, enum kind kind, struct error *err)
{
    struct property_loader *loader = malloc(sizeof *loader + key.size);
    if (!loader) {
        error_memory(err);
        return NULL;
    }
    *loader = (struct property_loader){
        {.load = load_property}, retain(objects), index_key, {kind, 1}, key.size};
    shared_init(&loader->loader.shared, destroy_loader);
    memcpy(loader->key, key.data, key.size);
    struct column *column = column_lazy(loader->type, objects->slots, NULL, &loader->loader, err);
    release(loader);
    return column;
}

static int by_key(const void *a, const void *b)
{
    return span_order(((const struct dictionary_entry *)a)->label,
                      ((const struct dictionary_entry *)b)->label);
}

bool properties_add(struct graph *graph, enum scope scope, const struct column *objects,
                    const struct census *census, const struct notices *notices, struct error *err)
{
    size_t count = dictionary_count(census->keys);
    if (count == 0)
        return true;
    struct dictionary_entry *keys = dictionary_sorted(census->keys, err);
    if (!keys)
        return false;
    qsort(keys, count, sizeof *keys, by_key); /* so that each attribute goes at the end */
    uint64_t index_key = count > KEYS_UNINDEXED_MAX ? next_serial() : 0;
    struct buffer storage = {0};
    bool ok = true;
    for (const struct dictionary_entry *key = keys; ok && key < keys + count; key++) {
        const char *name = mapping_attribute(scope, key->label, &storage);
        if (!name) {
            ok = buffer_ok(&storage, err);
            mapping_tell_unshown(key->label, notices);
            continue;
        }
        struct column *column = property_column(objects, index_key, key->label,
                                                (enum kind)census->kinds.data[key->code], err);
        ok = column && graph_set_attribute(graph, scope, name, column, err);
        release(column);
    }
    buffer_free(&storage);
    free(keys);
    return ok;
}
