#include "formats/nexus/engine/chains.h"

#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>

#define NO_SOURCE UINT32_MAX
/* How many relationships, from id 0 up, the engine looks through where no chain leads it. */
#define SHORT_SCAN_IDS 501
#define LONG_SCAN_IDS 10001

struct link {
    uint32_t next;
    uint32_t mark; /* starts as the source */
};

/* One for each record. The caller frees them. */
static struct link *read_links(struct records rels, struct error *err)
{
    struct link *links = bounded_calloc(rels.count + 1, sizeof *links);
    if (!links)
        error_memory(err);
    for (size_t index = 0; links && index < blocks_for(rels.count); index++) {
        struct rel_record *block = records_block(rels, index, err);
        if (!block) {
            free(links);
            return NULL;
        }
        for (uint32_t row = 0; row < rows_in_block(rels.count, index); row++)
            links[index * BLOCK_ROWS + row] = (struct link){
                block[row].next_link <= rels.count ? (uint32_t)block[row].next_link : 0,
                block[row].source < NO_SOURCE ? (uint32_t)block[row].source : NO_SOURCE};
        free(block);
    }
    return links;
}

bool chains_check_acyclic(struct records rels, struct error *err)
{
    struct link *links = read_links(rels, err);
    bool ok = links;
    for (uint64_t id = 0; ok && id < rels.count; id++)
        links[id].mark = 0;
    for (uint32_t start = 1; ok && start <= rels.count; start++) {
        uint32_t at = start;
        for (; at != 0 && links[at - 1].mark == 0; at = links[at - 1].next)
            links[at - 1].mark = start;
        if (at != 0 && links[at - 1].mark == start)
            ok = error_set(err, EIO,
                           "%s: byte %ju: the chain through relationship %u is a cycle; restore "
                           "the directory from a copy",
                           store_name(rels.store), (uintmax_t)(at - 1) * sizeof(struct rel_record),
                           at - 1);
    }
    free(links);
    return ok;
}

/* Marks what each node's chain reaches of its own relationships. */
static bool follow_chains(struct records nodes, uint64_t rel_count, struct link *links,
                          struct error *err)
{
    for (size_t index = 0; index < blocks_for(nodes.count); index++) {
        struct node_record *block = records_block(nodes, index, err);
        if (!block)
            return false;
        for (uint32_t row = 0; row < rows_in_block(nodes.count, index); row++)
            for (uint64_t at = block[row].first_link;
                 at != 0 && at <= rel_count && links[at - 1].mark == index * BLOCK_ROWS + row;
                 at = links[at - 1].next)
                links[at - 1].mark = NO_SOURCE;
        free(block);
    }
    return true;
}

bool chains_check_complete(struct records nodes, struct records rels, const struct graph *graph,
                           struct error *err)
{
    struct link *links = read_links(rels, err);
    bool ok = links && follow_chains(nodes, rels.count, links, err);
    for (uint64_t id = 0; ok && id < rels.count; id++) {
        bool missed = false;
        ok = links[id].mark == NO_SOURCE || graph_has(graph, SCOPE_EDGES, id, &missed, err);
        if (missed)
            ok = error_set(err, EIO,
                           "%s: byte %ju: relationship %ju is not in the chain of node %u, so the "
                           "engine can miss it; remove it and add it again",
                           store_name(rels.store), (uintmax_t)id * sizeof(struct rel_record),
                           (uintmax_t)id, links[id].mark);
    }
    free(links);
    return ok;
}

/* Links to the newest relationships of one source. */
struct head {
    uint32_t live;
    uint32_t removed;
    bool is_loop; /* the live one */
};

static bool set_next(struct record_edit *rels, uint64_t id, uint64_t link, struct error *err)
{
    struct rel_record *rel = record_edit_at(rels, id, err);
    if (!rel)
        return false;
    rel->next_link = link;
    rel->flags |= RECORD_ALLOCATED;
    return true;
}

static bool relink_block(struct record_edit *rels, size_t index, struct span marked,
                         struct head *heads, struct error *err)
{
    const char *edited = index < rels->block_count ? rels->blocks[index] : NULL;
    struct rel_record *stored = edited ? NULL : records_block(rels->records, index, err);
    const struct rel_record *block = edited ? (const struct rel_record *)edited : stored;
    bool ok = block;
    for (uint32_t row = 0; ok && row < rows_in_block(rels->records.count, index); row++) {
        uint64_t id = (uint64_t)index * BLOCK_ROWS + row;
        uint64_t source = block[row].source;
        if (source >= marked.size || !marked.data[source])
            continue;
        struct head *head = &heads[source];
        if (block[row].flags & RECORD_DELETED) {
            head->removed = (uint32_t)id + 1;
            continue;
        }
        ok = block[row].next_link == head->live || set_next(rels, id, head->live, err);
        head->live = (uint32_t)id + 1;
        head->is_loop = block[row].target == source;
    }
    free(stored);
    return ok;
}

/*
 * The engine finds a node's incoming relationships by a scan: a short one if the chain is empty,
 * none if it starts with a loop, and else a long one. So in those two cases a removed record stays
 * at the head, as after the engine's own removals. Where the last relationship has moved to another
 * source, a new removed record stands in for it.
 */
static bool set_head(struct node_record *node, uint64_t id, struct head head,
                     struct record_edit *rels, struct error *err)
{
    uint64_t count = rels->records.count;
    if (head.live == 0 && head.removed == 0 && pointer_or_zero(node->first_link) != 0 &&
        !(node->flags & RECORD_DELETED) && count > SHORT_SCAN_IDS && count < SLOTS_MAX) {
        struct rel_record *stand_in = record_edit_at(rels, count, err);
        if (!stand_in)
            return false;
        stand_in->source = stand_in->target = id;
        head.removed = (uint32_t)count + 1;
    }
    /* Behind a removed head, outgoing relationships too are found by the long scan. */
    bool stays = head.removed > head.live &&
                 (head.live == 0 || (head.is_loop && head.live <= LONG_SCAN_IDS));
    node->first_link = stays ? head.removed : head.live;
    node->flags |= RECORD_ALLOCATED;
    return !stays || set_next(rels, head.removed - 1, head.live, err);
}

bool chains_relink(struct record_edit *nodes, struct record_edit *rels, struct span marked,
                   struct error *err)
{
    struct head *heads = calloc(marked.size + 1, sizeof *heads);
    if (!heads)
        return error_memory(err);
    bool ok = true;
    for (size_t index = 0; ok && index < blocks_for(rels->records.count); index++)
        ok = relink_block(rels, index, marked, heads, err);
    for (uint64_t id = 0; ok && id < marked.size; id++) {
        if (!marked.data[id])
            continue;
        struct node_record *node = record_edit_at(nodes, id, err);
        ok = node && set_head(node, id, heads[id], rels, err);
    }
    free(heads);
    return ok;
}
