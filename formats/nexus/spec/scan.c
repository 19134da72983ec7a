#include "formats/nexus/spec/scan.h"

#include "formats/nexus/mapping.h"
#include "formats/nexus/spec/values.h"
#include "model/base/parallel.h"

#include <stdlib.h>

#define SHARES 16
#define SEEN_SLOTS 256
/* Elements may share the end of a chain. Much more than this each would take quadratic time. */
#define SHARED_BYTES_MAX 1024

/* What one task found in a range of records. */
struct share {
    struct census keys;
    uint64_t seen[SEEN_SLOTS]; /* keys with their types that `keys` has been told of */
    uint64_t absent;
    uint64_t property_bytes;
    uint64_t property_bytes_max;
    uint64_t properties_end;
    uint64_t after_last_string; /* its offset plus 1 */
};

struct pass {
    struct spec_scan *scan;
    const struct stores *stores;
    enum scope scope;
    uint64_t share_size; /* in whole words of `deleted` */
    struct share shares[SHARES];
};

static bool note_property(struct share *share, struct records *records, const struct chain *chain,
                          struct error *err)
{
    struct property property = chain->property;
    size_t size = property_size(property.type);
    if ((share->property_bytes += size) > share->property_bytes_max)
        return pages_damaged(&records->stores->pages[PROPS], chain->at, err,
                             "too many elements point to the same properties");
    if (share->properties_end < chain->at + size)
        share->properties_end = chain->at + size;
    if (property_has_string(property) && share->after_last_string <= property.value) {
        if (property.value == NO_POINTER)
            return records_string(records, property.value, &(struct span){0}, err);
        share->after_last_string = property.value + 1;
    }
    uint64_t mark = (uint64_t)property.key << 8 | (property.type + 1);
    uint64_t *seen = &share->seen[property.key % SEEN_SLOTS];
    if (*seen == mark)
        return true;
    *seen = mark;
    return census_note(&share->keys, property.key,
                       (struct span){(const char *)&property.key, sizeof property.key},
                       value_kind(property.type), err);
}

/* Each of these two sets `*properties` unless the element is absent. */

static bool visit_node(const struct pass *pass, struct share *share, struct records *records,
                       uint64_t id, uint64_t *properties, struct error *err)
{
    struct node_record node;
    if (!records_node(records, id, &node, err))
        return false;
    if (node.flags & NODE_DELETED) {
        pass->scan->deleted->words[id / 64] |= (uint64_t)1 << id % 64;
        share->absent++;
    } else {
        *properties = node.properties;
    }
    return true;
}

static bool visit_rel(const struct pass *pass, struct share *share, struct records *records,
                      uint64_t id, uint64_t *properties, struct error *err)
{
    struct rel_record rel;
    if (!records_rel(records, id, &rel, err))
        return false;
    const struct pages *rels = &pass->stores->pages[RELS];
    const struct spec_scan *scan = pass->scan;
    uint64_t higher = rel.source > rel.target ? rel.source : rel.target;
    if (higher >= pass->stores->pages[NODES].used / sizeof(struct node_record))
        return pages_damaged(rels, id * sizeof rel, err, "its end, node %ju, is out of range",
                             (uintmax_t)higher);
    if (rel.type > INT32_MAX)
        return pages_damaged(rels, id * sizeof rel, err, "its type %u is out of range", rel.type);
    share->absent += scan->absent[SCOPE_NODES] > 0 && rel_dangles(&rel, scan->deleted);
    *properties = rel.properties;
    return true;
}

static bool scan_share(void *context, size_t index, struct error *err)
{
    struct pass *pass = context;
    struct share *share = &pass->shares[index];
    uint64_t count = stores_count(pass->stores, pass->scope);
    uint64_t id = index * pass->share_size;
    uint64_t end = count - id < pass->share_size ? count : id + pass->share_size;
    share->property_bytes_max = pass->stores->pages[PROPS].used + (end - id) * SHARED_BYTES_MAX;
    struct records records;
    records_begin(&records, pass->stores);
    bool ok = true;
    for (; ok && id < end; id++) {
        struct chain chain = chain_from(NO_POINTER);
        ok = pass->scope == SCOPE_NODES ? visit_node(pass, share, &records, id, &chain.next, err)
                                        : visit_rel(pass, share, &records, id, &chain.next, err);
        while (ok && chain.next != NO_POINTER)
            ok = chain_step(&records, &chain, err) && note_property(share, &records, &chain, err);
        if (!ok)
            error_prefix(err, "%s %ju: ", mapping_noun(pass->scope), (uintmax_t)id);
    }
    records_end(&records);
    return ok;
}

static bool cover_properties(struct pages *props, uint64_t end, struct error *err)
{
    if (end > pages_capacity(props))
        return pages_damaged(props, props->used, err, "the last property is cut short");
    if (props->used < end)
        props->used = end;
    return true;
}

static bool cover_string(struct stores *stores, uint64_t offset, struct error *err)
{
    struct records records;
    struct span text;
    records_begin(&records, stores);
    bool ok = records_string(&records, offset, &text, err);
    records_end(&records);
    if (ok && stores->pages[STRINGS].used < offset + string_record_size(text.size))
        stores->pages[STRINGS].used = offset + string_record_size(text.size);
    return ok;
}

static bool scan_scope(struct spec_scan *scan, struct stores *stores, enum scope scope,
                       struct error *err)
{
    struct pass *pass = calloc(1, sizeof *pass);
    if (!pass)
        return error_memory(err);
    uint64_t count = stores_count(stores, scope);
    pass->scan = scan;
    pass->stores = stores;
    pass->scope = scope;
    pass->share_size = (blocks_for(count) / SHARES + 1) * BLOCK_ROWS;
    bool ok =
        parallel_for((count + pass->share_size - 1) / pass->share_size, scan_share, pass, err);
    for (struct share *share = pass->shares; share < pass->shares + SHARES; share++) {
        scan->absent[scope] += share->absent;
        scan->live_property_bytes += share->property_bytes;
        ok = ok && census_merge(&scan->keys[scope], &share->keys, err) &&
             cover_properties(&stores->pages[PROPS], share->properties_end, err) &&
             (!share->after_last_string || cover_string(stores, share->after_last_string - 1, err));
        census_free(&share->keys);
    }
    free(pass);
    return ok;
}

bool scan_stores(struct spec_scan *scan, struct stores *stores, struct error *err)
{
    size_t words = (size_t)(stores_count(stores, SCOPE_NODES) / 64 + 1);
    if (!(scan->deleted = shared_new(sizeof *scan->deleted + words * sizeof(uint64_t), free, err)))
        return false;
    return scan_scope(scan, stores, SCOPE_NODES, err) && scan_scope(scan, stores, SCOPE_EDGES, err);
}

void scan_free(struct spec_scan *scan)
{
    census_free(&scan->keys[SCOPE_NODES]);
    census_free(&scan->keys[SCOPE_EDGES]);
    release(scan->deleted);
}
