/*
 * Writes anew each store that an edit changes. The other files are left alone.
 *
 * Nodes and relationships are copied in order, with the changes made. A changed element gets a new
 * property chain at the end, since elements may share the old one. When most of props.store is
 * unreachable, all chains are written anew, into an empty store. Strings are only ever added.
 */
#include "formats/nexus/delta.h"
#include "formats/nexus/spec/database.h"
#include "formats/nexus/spec/values.h"

#include <errno.h>
#include <stdlib.h>

#define GARBAGE_ALLOWED ((uint64_t)1 << 20)

struct rewrite {
    const struct database *old;
    struct database *new;
    const struct folder *into;
    struct records records;
    struct page_writer writers[STORE_COUNT];
    bool compact;
    uint64_t *heads; /* each node's first relationship; NULL while the chains stay as they are */

    /* Of the scope that is being written. */
    uint64_t slot;
    uint64_t record;       /* the next to read */
    struct block *present; /* the old graph's, at `slot` */

    struct buffer properties;
    struct buffer placed; /* a flag for each change of one element */
    struct buffer scratch;
};

static struct page_writer *writer_of(struct rewrite *job, enum store_id store, struct error *err)
{
    struct page_writer *writer = &job->writers[store];
    const struct pages *old = &job->old->stores->pages[store];
    bool appends = store == STRINGS || (store == PROPS && !job->compact);
    if (writer->output || page_writer_begin(writer, old, appends ? old->used : 0, job->into,
                                            store_file_name(store), err))
        return writer;
    return NULL;
}

static bool key_id(struct rewrite *job, const char *key, uint32_t *id, struct error *err)
{
    struct dictionary **keys = &job->new->keys;
    if (dictionary_code(*keys, span_of(key), (int32_t *)id))
        return true;
    if (*keys == job->old->keys) {
        release(*keys);
        if (!(*keys = dictionary_copy(job->old->keys, err)))
            return false;
    }
    int64_t next = dictionary_next_code(*keys);
    if (next > INT32_MAX)
        return error_set(err, EINVAL, "the catalog has no key id left; use a key that it has");
    *id = (uint32_t)next;
    return dictionary_add(*keys, (int32_t)next, span_of(key), err);
}

static bool add_property(struct rewrite *job, const struct element_change *change,
                         const struct property_change *changed, struct error *err)
{
    if (changed->cell.missing || changed->kind == KIND_F32) /* a vector stays in its index */
        return true;
    struct value value;
    if (!value_of_cell(changed->kind, changed->cell, &job->scratch, &value, err))
        return error_prefix(err, "%s of %s %ju: ", QUOTE(changed->key, strlen(changed->key)),
                            mapping_noun(change->scope), (uintmax_t)change->slot);
    struct property property = {0, value.type, value.bits};
    if (!key_id(job, changed->key, &property.key, err))
        return false;
    if (property_has_string(property)) {
        struct page_writer *strings = writer_of(job, STRINGS, err);
        if (!strings)
            return false;
        property.value = write_string(strings, value.text);
    }
    buffer_add(&job->properties, &property, sizeof property);
    return true;
}

/* A changed property keeps its place in the chain. */
static bool carry_over(struct rewrite *job, struct property property,
                       const struct element_change *change, struct error *err)
{
    struct span key;
    const struct property_change *changed = NULL;
    if (change && dictionary_label(job->old->keys, (int32_t)property.key, &key))
        changed = delta_property(change, key);
    if (!changed) {
        buffer_add(&job->properties, &property, sizeof property);
        return true;
    }
    char *placed = job->placed.data + (changed - change->properties);
    if (*placed)
        return true;
    *placed = true;
    return add_property(job, change, changed, err);
}

/* Moves `*pointer` to a new chain. `change` may be NULL. */
static bool rewrite_chain(struct rewrite *job, uint64_t *pointer,
                          const struct element_change *change, struct error *err)
{
    size_t changes = change ? change->property_count : 0;
    if (!buffer_room(&job->placed, changes))
        return error_memory(err);
    memset(job->placed.data, 0, changes);
    job->properties.size = 0;
    for (struct chain chain = chain_from(*pointer); chain.next != NO_POINTER;) {
        if (!chain_step(&job->records, &chain, err) ||
            !carry_over(job, chain.property, change, err))
            return false;
        job->new->live_property_bytes -= property_size(chain.property.type);
    }
    for (size_t i = 0; i < changes; i++)
        if (!job->placed.data[i] && !add_property(job, change, &change->properties[i], err))
            return false;
    *pointer = NO_POINTER;
    if (job->properties.size == 0)
        return buffer_ok(&job->properties, err);
    struct page_writer *props = writer_of(job, PROPS, err);
    if (!props || !buffer_ok(&job->properties, err))
        return false;
    *pointer = write_chain(props, (const struct property *)job->properties.data,
                           job->properties.size / sizeof(struct property));
    job->new->live_property_bytes += props->size - *pointer;
    return true;
}

static bool update_chain(struct rewrite *job, uint64_t *pointer,
                         const struct element_change *change, struct error *err)
{
    bool changes = change && change->property_count > 0;
    return !(changes || job->compact) || rewrite_chain(job, pointer, changes ? change : NULL, err);
}

static bool drop_chain(struct rewrite *job, uint64_t *pointer, struct error *err)
{
    for (struct chain chain = chain_from(*pointer); chain.next != NO_POINTER;) {
        if (!chain_step(&job->records, &chain, err))
            return false;
        job->new->live_property_bytes -= property_size(chain.property.type);
    }
    *pointer = NO_POINTER;
    return true;
}

static bool write_node(struct rewrite *job, const struct element_change *change, struct error *err)
{
    const struct node_record unused = {0, NO_POINTER, NO_POINTER, NODE_DELETED, 0};
    struct node_record node = unused;
    uint64_t id = job->slot;
    if (id < stores_count(job->old->stores, SCOPE_NODES) &&
        !records_node(&job->records, id, &node, err))
        return false;
    if (change && !change->after.present) {
        if (!drop_chain(job, &node.properties, err))
            return false;
        node.flags |= NODE_DELETED;
    } else if (change) {
        if (!change->before.present)
            node = (struct node_record){0, NO_POINTER, NO_POINTER, 0, 0};
        node.labels = change->after.tags;
    }
    if (node.flags & NODE_DELETED)
        node.properties = job->compact ? NO_POINTER : node.properties;
    else if (!update_chain(job, &node.properties, change, err))
        return false;
    if (job->heads)
        node.first_rel = job->heads[id];
    /* A record of zeros at the end would not count. */
    if ((change || bytes_are_zero(&node, sizeof node)) && node.flags >> NODE_EPOCH_SHIFT == 0)
        node.flags |= 1U << NODE_EPOCH_SHIFT;
    page_writer_add(&job->writers[NODES], &node, sizeof node);
    return true;
}

static bool was_present(struct rewrite *job, bool *present, struct error *err)
{
    const struct elements *old = &job->old->container.graph->scopes[SCOPE_EDGES];
    *present = job->slot < old->slots;
    if (!*present || old->count == old->slots)
        return true;
    if (job->slot % BLOCK_ROWS == 0) {
        release(job->present);
        if (!(job->present = column_block(old->present, job->slot / BLOCK_ROWS, err)))
            return false;
    }
    *present = job->present->data[job->slot % BLOCK_ROWS];
    return true;
}

/* One chain for each node, newest first, with both its outgoing and its incoming relationships. */
static void link_rel(struct rewrite *job, struct rel_record *rel)
{
    rel->next_of_source = job->heads[rel->source];
    rel->next_of_target = job->heads[rel->target];
    job->heads[rel->source] = job->heads[rel->target] = job->writers[RELS].size;
}

static uint64_t node_records(const struct rewrite *job)
{
    uint64_t old = stores_count(job->old->stores, SCOPE_NODES);
    uint64_t new = job->new->container.graph->scopes[SCOPE_NODES].slots;
    return old > new ? old : new;
}

static bool write_rel(struct rewrite *job, const struct element_change *change, struct error *err)
{
    bool present;
    if (!was_present(job, &present, err))
        return false;
    bool stored =
        job->old->packed ? present : job->slot < stores_count(job->old->stores, SCOPE_EDGES);
    struct rel_record rel = {.properties = NO_POINTER};
    if (stored && !records_rel(&job->records, job->record++, &rel, err))
        return false;
    bool stays = change ? change->after.present : present || (stored && !job->heads);
    if ((!stays || (change && !present)) && !drop_chain(job, &rel.properties, err))
        return false;
    if (!stays)
        return true;
    if (change) {
        rel.source = change->after.ends.source;
        rel.target = change->after.ends.target;
        rel.type = (uint32_t)change->after.tags;
    }
    if (job->heads) {
        if (rel.source >= node_records(job) || rel.target >= node_records(job))
            return error_set(err, ESTALE, "another program changed the stores; redo the edit");
        link_rel(job, &rel);
    }
    uint64_t old_chain = rel.properties;
    if (!update_chain(job, &rel.properties, change, err))
        return false;
    /* A record of zeros at the end would not count, so its chain is written once more. */
    if (bytes_are_zero(&rel, sizeof rel)) {
        rel.properties = old_chain;
        if (!rewrite_chain(job, &rel.properties, change, err))
            return false;
    }
    page_writer_add(&job->writers[RELS], &rel, sizeof rel);
    return true;
}

static bool write_slot(struct rewrite *job, enum scope scope, const struct element_change *change,
                       struct error *err)
{
    bool ok = scope == SCOPE_NODES ? write_node(job, change, err) : write_rel(job, change, err);
    job->slot++;
    return ok;
}

static bool copy_up_to(struct rewrite *job, enum scope scope, uint64_t end, struct error *err)
{
    bool ok = writer_of(job, (enum store_id)scope, err);
    while (ok && job->slot < end)
        ok = write_slot(job, scope, NULL, err);
    return ok;
}

static bool write_change(void *context, const struct element_change *change, struct error *err)
{
    return copy_up_to(context, change->scope, change->slot, err) &&
           write_slot(context, change->scope, change, err);
}

static bool write_scope(struct rewrite *job, enum scope scope, struct error *err)
{
    const struct graph *before = job->old->container.graph;
    job->slot = job->record = 0;
    if (!delta_walk(before, job->new->container.graph, scope, write_change, job, err))
        return false;
    uint64_t end = scope == SCOPE_NODES || !job->old->packed ? stores_count(job->old->stores, scope)
                                                             : before->scopes[scope].slots;
    return !(job->writers[scope].output || job->heads || job->compact) ||
           copy_up_to(job, scope, end, err);
}

static bool same_blocks(const struct column *a, const struct column *b)
{
    bool same = a->slots == b->slots;
    for (size_t index = 0; same && a != b && index < blocks_for(a->slots); index++)
        same = column_block_same(a, b, index);
    return same;
}

/* A new node in a deleted one's record must not inherit what still points there. */
static bool structure_changes(const struct database *old, const struct graph *after)
{
    const struct graph *before = old->container.graph;
    return !same_blocks(before->endpoints, after->endpoints) ||
           !same_blocks(before->scopes[SCOPE_EDGES].present, after->scopes[SCOPE_EDGES].present) ||
           (old->dangling > 0 &&
            !same_blocks(before->scopes[SCOPE_NODES].present, after->scopes[SCOPE_NODES].present));
}

static bool plan(struct rewrite *job, struct error *err)
{
    const struct database *old = job->old;
    struct database *new = job->new;
    job->compact = old->stores->pages[PROPS].used > 2 * old->live_property_bytes + GARBAGE_ALLOWED;
    bool relink = structure_changes(old, new->container.graph);
    new->keys = retain(old->keys);
    new->live_property_bytes = old->live_property_bytes;
    new->packed = old->packed || relink;
    new->dangling = relink ? 0 : old->dangling;
    if (relink) {
        size_t size = (node_records(job) + 1) * sizeof *job->heads;
        if (!(job->heads = malloc(size)))
            return error_memory(err);
        memset(job->heads, 0xff, size);
    }
    return (new->stores = stores_new(err)) && (!job->compact || writer_of(job, PROPS, err));
}

static bool finish_store(struct rewrite *job, enum store_id store, struct error *err)
{
    const struct pages *old = &job->old->stores->pages[store];
    struct pages *new = &job->new->stores->pages[store];
    if (job->writers[store].output || !old->file)
        return writer_of(job, store, err) && page_writer_finish(&job->writers[store], new, err);
    *new = *old;
    retain(new->file);
    return true;
}

bool rewrite_stores(const struct database *old, struct database *new, const struct folder *into,
                    struct error *err)
{
    struct rewrite *job = calloc(1, sizeof *job);
    if (!job)
        return error_memory(err);
    job->old = old;
    job->new = new;
    job->into = into;
    records_begin(&job->records, old->stores);
    bool ok =
        plan(job, err) && write_scope(job, SCOPE_EDGES, err) && write_scope(job, SCOPE_NODES, err);
    for (enum store_id store = 0; store < STORE_COUNT; store++) {
        ok = ok && finish_store(job, store, err);
        page_writer_free(&job->writers[store]);
    }
    records_end(&job->records);
    release(job->present);
    buffer_free(&job->properties);
    buffer_free(&job->placed);
    buffer_free(&job->scratch);
    free(job->heads);
    free(job);
    return ok;
}
