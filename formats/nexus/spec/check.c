/* `check`: reads what opening did not: strings, chains, unreachable pages and the indexes. */
#include "formats/nexus/spec/bitmaps.h"
#include "formats/nexus/spec/vectors.h"

#include <errno.h>
#include <stdlib.h>

#define NO_LINK UINT32_MAX

/* A relationship as the chains see it; each pair is for its source and its target. */
struct link {
    uint32_t ends[2];
    uint32_t next[2];
    bool reached[2];
};

struct checking {
    const struct database *database;
    const struct notices *warnings;
    struct records records;
    struct link *links;
    uint64_t link_count;
    uint64_t unnamed; /* elements with a label or type that the catalog lacks */
};

static bool check_strings(struct checking *job, uint64_t pointer, struct error *err)
{
    for (struct chain chain = chain_from(pointer); chain.next != NO_POINTER;)
        if (!chain_step(&job->records, &chain, err) ||
            (property_has_string(chain.property) &&
             !records_string(&job->records, chain.property.value, &(struct span){0}, err)))
            return false;
    return true;
}

static bool link_at(const struct checking *job, enum scope scope, uint64_t id, uint64_t pointer,
                    uint32_t *link, struct error *err)
{
    const struct pages *pages = &job->database->stores->pages[scope];
    uint64_t index = pointer / sizeof(struct rel_record);
    *link = pointer == NO_POINTER ? NO_LINK : (uint32_t)index;
    return pointer == NO_POINTER ||
           (pointer % sizeof(struct rel_record) == 0 && index < job->link_count) ||
           pages_damaged(pages, id * pages->record_size, err,
                         "%s %ju has the relationship pointer %ju, which is out of range",
                         mapping_noun(scope), (uintmax_t)id, (uintmax_t)pointer);
}

static bool is_named(const struct checking *job, enum scope scope, int32_t code)
{
    return dictionary_label(mapping_tags(job->database->container.graph, scope)->dictionary, code,
                            &(struct span){0});
}

static bool check_rel(struct checking *job, uint64_t id, struct error *err)
{
    struct rel_record rel;
    if (!records_rel(&job->records, id, &rel, err))
        return false;
    struct link *link = &job->links[id];
    *link = (struct link){.ends = {(uint32_t)rel.source, (uint32_t)rel.target}};
    job->unnamed += !is_named(job, SCOPE_EDGES, (int32_t)rel.type);
    return link_at(job, SCOPE_EDGES, id, rel.next_of_source, &link->next[0], err) &&
           link_at(job, SCOPE_EDGES, id, rel.next_of_target, &link->next[1], err) &&
           check_strings(job, rel.properties, err);
}

static bool follow_chain(struct checking *job, uint64_t node, uint32_t at, struct error *err)
{
    const struct pages *rels = &job->database->stores->pages[RELS];
    while (at != NO_LINK) {
        struct link *link = &job->links[at];
        size_t side = link->ends[0] != node;
        if (link->ends[side] != node)
            return pages_damaged(rels, at * rels->record_size, err,
                                 "the chain of node %ju leads to relationship %u of other nodes",
                                 (uintmax_t)node, at);
        if (link->reached[side])
            return pages_damaged(rels, at * rels->record_size, err,
                                 "the relationship pointers of node %ju form a cycle",
                                 (uintmax_t)node);
        link->reached[side] = true;
        link->reached[1] |= link->ends[1] == node;
        at = link->next[side];
    }
    return true;
}

static bool check_node(struct checking *job, uint64_t id, struct error *err)
{
    struct node_record node;
    if (!records_node(&job->records, id, &node, err))
        return false;
    if (node.flags & NODE_DELETED)
        return true;
    uint64_t bits = node.labels;
    while (bits && is_named(job, SCOPE_NODES, __builtin_ctzll(bits)))
        bits &= bits - 1;
    job->unnamed += bits != 0;
    uint32_t first;
    return link_at(job, SCOPE_NODES, id, node.first_rel, &first, err) &&
           follow_chain(job, id, first, err) && check_strings(job, node.properties, err);
}

static bool check_records(struct checking *job, struct error *err)
{
    const struct stores *stores = job->database->stores;
    const char *name = stores->pages[RELS].file->name;
    for (uint64_t id = 0; id < job->link_count; id++)
        if (!check_rel(job, id, err))
            return false;
    for (uint64_t id = 0; id < stores_count(stores, SCOPE_NODES); id++)
        if (!check_node(job, id, err))
            return false;
    if (job->database->dangling > 0)
        return error_set(err, EIO,
                         "%s: %ju relationships are dangling from deleted nodes; adding or "
                         "removing any element drops them",
                         name, (uintmax_t)job->database->dangling);
    uint64_t unreached = 0;
    for (uint64_t id = 0; id < job->link_count; id++)
        unreached += !job->links[id].reached[0] || !job->links[id].reached[1];
    if (unreached > 0)
        notice(job->warnings,
               "%s: %ju relationships are missing from a chain of their nodes; adding or removing "
               "one links all anew",
               name, (uintmax_t)unreached);
    if (job->unnamed > 0)
        notice(job->warnings,
               "%ju elements have a label or type that the catalog lacks; name it in categories/",
               (uintmax_t)job->unnamed);
    return true;
}

static bool check_indexes(const struct database *database, unsigned label, const uint64_t *labels,
                          struct error *err)
{
    uint64_t slots = database->container.graph->scopes[SCOPE_NODES].slots;
    const struct file *hnsw = database->indexes[INDEX_HNSW][label];
    struct column *vectors = hnsw ? vectors_open(hnsw, slots, err) : NULL;
    release(vectors);
    if (hnsw && !vectors)
        return false;
    const struct file *bitmap = database->indexes[INDEX_BITMAP][label];
    bool agrees = true;
    if (bitmap && !bitmap_agrees(bitmap, label, labels, slots, &agrees, err))
        return false;
    return agrees ||
           error_set(err, EIO,
                     "%s: it does not list the nodes that have label %u; any edit writes it anew",
                     bitmap->name, label);
}

bool database_check(const struct container *container, const struct notices *warnings,
                    struct error *err)
{
    const struct database *database = (const struct database *)container;
    for (enum store_id store = 0; store < STORE_COUNT; store++)
        if (!pages_verify(&database->stores->pages[store], err))
            return false;
    struct checking job = {.database = database,
                           .warnings = warnings,
                           .link_count = stores_count(database->stores, SCOPE_EDGES)};
    if (!(job.links = bounded_calloc(job.link_count + 1, sizeof *job.links)))
        return error_memory(err);
    records_begin(&job.records, database->stores);
    bool ok = check_records(&job, err);
    records_end(&job.records);
    free(job.links);
    uint64_t *labels = ok ? labels_by_slot(container->graph, err) : NULL;
    ok = labels;
    for (unsigned label = 0; ok && label < LABELS_MAX; label++)
        ok = check_indexes(database, label, labels, err);
    free(labels);
    return ok;
}
