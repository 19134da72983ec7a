/*
 * A save turns the difference between two graphs into patches, and the journal applies them.
 * It writes as the engine does, by rules that both 2.x and 3.0 read right:
 *
 *  1. Changed properties are appended as a whole new entry. No entry shrinks or is marked dead.
 *  2. Junk is closed first, or 2.x would never reach what is appended. See losses.c.
 *  3. Removing sets a flag. No record moves, so ids hold still.
 *  4. Last, when nothing points to them, the element's older entries are blanked. See outdated.h.
 *  5. The log and the adjacency files are left alone. For the catalog, see dependents.h.
 */
#include "formats/nexus/engine/chains.h"
#include "formats/nexus/engine/dependents.h"
#include "formats/nexus/engine/entries.h"
#include "formats/nexus/engine/losses.h"
#include "formats/nexus/engine/outdated.h"
#include "formats/nexus/journal.h"
#include "model/graph/rows.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>

/* There is a patch for each store, and then a second one of properties.store. */
enum {
    PATCH_BLANKS = STORE_COUNT,
    PATCH_COUNT
};

_Static_assert(PATCH_BLANKS == PATCH_COUNT - 1, "rule 4: the blanks are written last");

struct save {
    const struct engine *old;
    struct engine *next;
    const struct graph *before;
    const struct graph *after;
    struct patch patches[PATCH_COUNT];
    struct record_edit records[SCOPE_GRAPH];
    struct row_reader objects; /* these two are of the scope at hand */
    struct row_patch offsets;
    struct block *offset; /* of one row */
    struct buffer payload;
    char *relink; /* a byte for each node; NULL while no chain needs it */
    bool adds_nodes;
    struct buffer superseded[SCOPE_GRAPH]; /* slot lists of the elements whose entries go */
    struct dependents dependents;
};

/* Each gap becomes spaces at the end of the entry before it. end_entries sees to a trailing one. */
static bool close_gaps(struct save *save, struct error *err)
{
    const struct engine *origin = engine_origin(save->old);
    if (!losses_repairable(origin, err))
        return false;
    struct patch *patch = &save->patches[STORE_PROPERTIES];
    for (size_t i = 0; i < engine_gap_count(origin); i++) {
        struct gap gap = engine_gaps(origin)[i];
        if (gap.start == origin->entries_end)
            break;
        patch_fill(patch, gap.start, gap.end, ' ');
        patch_write(patch, gap.previous + offsetof(struct entry_header, size),
                    &(uint32_t){(uint32_t)gap_closed_size(gap)}, sizeof(uint32_t));
    }
    return true;
}

static void end_entries(struct save *save)
{
    struct patch *patch = &save->patches[STORE_PROPERTIES];
    uint64_t end = save->next->entries_end;
    uint64_t needed = end + sizeof(struct entry_header);
    if (end == save->old->entries_end && !save->old->has_junk)
        return;
    patch_fill(patch, end, needed > store_size(patch->store) ? needed : store_size(patch->store),
               0);
    if (needed > store_file_size(patch->store))
        patch->file_size = needed + needed / 2;
}

/* A new element gets an entry even with no properties: the store may hold older ones for its id. */
static bool append_entry(struct save *save, const struct element_change *change, uint64_t *offset,
                         struct error *err)
{
    struct cell old = {0};
    if (change->before.present) {
        const struct block *objects = row_reader_at(&save->objects, change->slot, err);
        if (!objects)
            return false;
        old = block_cell(objects, row_of(change->slot));
    }
    save->payload.size = 0;
    if (!delta_apply(&save->payload, change, (struct span){old.data, old.size}, err))
        return false;
    if (save->payload.size > UINT32_MAX)
        return error_set(err, EINVAL, "Nexus holds under 4 GiB for an element; write less");
    struct entry_header header = {change->slot, change->scope, (uint32_t)save->payload.size};
    struct patch *patch = &save->patches[STORE_PROPERTIES];
    *offset = save->next->entries_end;
    assert(*offset >= save->old->entries_end && header.kind != ENTRY_DEAD); /* rule 1 */
    patch_write(patch, *offset, &header, sizeof header);
    patch_write(patch, *offset + sizeof header, save->payload.data, header.size);
    save->next->entries_end += sizeof header + header.size;
    memcpy(save->offset->data, offset, sizeof *offset);
    return row_patch_set(&save->offsets, change->slot, save->offset, 0, err);
}

static bool change_node(struct save *save, const struct element_change *change, uint64_t entry,
                        struct error *err)
{
    struct node_record *node = record_edit_at(&save->records[SCOPE_NODES], change->slot, err);
    if (!node)
        return false;
    if (!change->before.present) {
        *node = (struct node_record){0};
        save->adds_nodes = true;
    }
    node->flags |= RECORD_ALLOCATED | (change->after.present ? 0 : RECORD_DELETED);
    if (change->after.present)
        node->labels = change->after.tags;
    if (entry != 0)
        node->properties = entry;
    return true;
}

/* All nodes have been added by now. */
static bool mark_for_relinking(struct save *save, uint64_t node, struct error *err)
{
    uint64_t count = save->records[SCOPE_NODES].records.count;
    if (!save->relink && !(save->relink = calloc(count + 1, 1)))
        return error_memory(err);
    if (node < count)
        save->relink[node] = 1;
    return true;
}

static bool link_as_newest(struct save *save, uint64_t id, struct rel_record *rel,
                           struct error *err)
{
    struct node_record *source = record_edit_at(&save->records[SCOPE_NODES], rel->source, err);
    const struct node_record *target =
        source ? record_edit_at(&save->records[SCOPE_NODES], rel->target, err) : NULL;
    if (!target)
        return false;
    rel->target_link = pointer_or_zero(target->first_link);
    rel->next_link = source->first_link <= id ? source->first_link : 0;
    source->first_link = id + 1;
    return true;
}

static bool change_rel(struct save *save, const struct element_change *change, uint64_t entry,
                       struct error *err)
{
    const struct element_state *old = &change->before;
    const struct element_state *now = &change->after;
    bool stays = old->present && now->present && old->ends.source == now->ends.source;
    if (stays && old->ends.target == now->ends.target && old->tags == now->tags)
        return true;
    bool is_newest = change->slot >= save->old->counts[SCOPE_EDGES];
    struct rel_record *rel = record_edit_at(&save->records[SCOPE_EDGES], change->slot, err);
    /* Even a deleted record may still be in the chain of the source that it had. */
    if (!rel || (!stays && !is_newest && !mark_for_relinking(save, rel->source, err)))
        return false;
    if (!old->present)
        *rel = (struct rel_record){.properties = entry};
    rel->flags |= RECORD_ALLOCATED | (now->present ? 0 : RECORD_DELETED);
    if (!now->present)
        return true;
    rel->source = now->ends.source;
    rel->target = now->ends.target;
    rel->type = (uint32_t)now->tags;
    return stays || (is_newest ? link_as_newest(save, change->slot, rel, err)
                               : mark_for_relinking(save, rel->source, err));
}

static bool change_element(void *context, const struct element_change *change, struct error *err)
{
    struct save *save = context;
    bool supersedes = change->before.present != change->after.present || change->property_count > 0;
    if (supersedes)
        slot_list_add(&save->superseded[change->scope], change->slot);
    uint64_t entry = 0;
    if (!dependents_note(&save->dependents, change, err) ||
        (supersedes && change->after.present && !append_entry(save, change, &entry, err)))
        return false;
    return (change->scope == SCOPE_NODES ? change_node : change_rel)(save, change, entry, err);
}

static bool change_scope(struct save *save, enum scope scope, struct error *err)
{
    const struct engine *old = save->old;
    struct column **offsets = &save->next->offsets[scope];
    uint64_t slots = save->after->scopes[scope].slots;
    struct cell zero = {&(uint64_t){0}, sizeof(uint64_t), false};
    struct column *objects =
        entries_column(old->stores[STORE_PROPERTIES], scope, old->offsets[scope], err);
    bool ok = objects && (*offsets = column_copy(old->offsets[scope], err)) &&
              (slots <= (*offsets)->slots || column_grow(*offsets, slots, zero, err));
    if (ok) {
        save->objects = (struct row_reader){.column = objects};
        save->offsets = (struct row_patch){.old.column = *offsets};
        ok = delta_walk(save->before, save->after, scope, change_element, save, err);
        ok = row_patch_finish(&save->offsets, ok, offsets, err);
        row_reader_free(&save->objects);
    }
    release(objects);
    return ok;
}

/* A relationship whose node was gone must not come back when a new node takes that id. */
static bool bury_dangling(struct save *save, struct error *err)
{
    const struct buffer *dangling = &engine_origin(save->old)->dangling;
    for (size_t i = 0; save->adds_nodes && i < slot_list_count(dangling); i++) {
        uint64_t id = slot_list_at(dangling, i);
        struct rel_record *rel = record_edit_at(&save->records[SCOPE_EDGES], id, err);
        bool reused;
        bool source;
        bool target;
        if (!rel || !graph_has(save->after, SCOPE_EDGES, id, &reused, err) ||
            !graph_has(save->after, SCOPE_NODES, rel->source, &source, err) ||
            !graph_has(save->after, SCOPE_NODES, rel->target, &target, err))
            return false;
        if (reused || !source || !target || rel->flags & RECORD_DELETED)
            continue;
        rel->flags |= RECORD_ALLOCATED | RECORD_DELETED;
        if (!mark_for_relinking(save, rel->source, err))
            return false;
    }
    return true;
}

static bool finish_records(struct save *save, struct error *err)
{
    struct record_edit *nodes = &save->records[SCOPE_NODES];
    struct record_edit *rels = &save->records[SCOPE_EDGES];
    bool ok = bury_dangling(save, err) &&
              (!save->relink ||
               chains_relink(nodes, rels, (struct span){save->relink, nodes->records.count}, err));
    assert(nodes->records.count >= save->old->counts[SCOPE_NODES] &&
           rels->records.count >= save->old->counts[SCOPE_EDGES]); /* rule 3 */
    save->next->counts[SCOPE_NODES] = nodes->records.count;
    save->next->counts[SCOPE_EDGES] = rels->records.count;
    return ok && record_edit_patch(nodes, &save->patches[STORE_NODES], err) &&
           record_edit_patch(rels, &save->patches[STORE_RELS], err);
}

static bool make_next_stores(struct save *save, struct error *err)
{
    for (size_t i = 0; i < STORE_COUNT; i++) {
        const struct patch *patch = &save->patches[i];
        if (i == STORE_PROPERTIES && patch->writes.size == 0)
            patch = &save->patches[PATCH_BLANKS];
        if (patch->store && !(save->next->stores[i] = patch_result(patch, err)))
            return false;
    }
    return true;
}

static bool plan(struct save *save, struct error *err)
{
    struct engine *next = save->next;
    for (size_t i = 0; i < PATCH_COUNT; i++)
        save->patches[i].store = save->old->stores[i == PATCH_BLANKS ? STORE_PROPERTIES : i];
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        save->records[scope].records = engine_records(save->old, scope);
    next->entries_end = save->old->entries_end;
    next->container.graph = retain(save->after);
    next->container.origin = retain(engine_origin(save->old));
    bool ok = (save->offset = block_new_fixed((struct type){KIND_U64, 1}, 1, err)) &&
              dependents_start(&save->dependents, err) &&
              (!save->old->has_junk || close_gaps(save, err)) &&
              change_scope(save, SCOPE_NODES, err) && change_scope(save, SCOPE_EDGES, err) &&
              finish_records(save, err) &&
              outdated_blank(save->old, save->superseded, &save->patches[PATCH_BLANKS], err) &&
              dependents_patch_catalog(&save->dependents, &save->patches[STORE_CATALOG],
                                       &next->catalog, err);
    if (ok)
        end_entries(save);
    return ok && make_next_stores(save, err) && engine_finish(next, err);
}

static void conclude(const struct save *save, const struct folder *folder)
{
    for (size_t i = 0; i < STORE_COUNT; i++)
        if (save->next->stores[i])
            store_settle(save->next->stores[i]);
    if (save->old->has_junk)
        notice(folder->notices, "%s: repaired the junk that Nexus 2.x had left in it",
               store_name(save->old->stores[STORE_PROPERTIES]));
    dependents_tell(&save->dependents, folder);
}

struct container *engine_save(const struct container *current, const struct graph *graph,
                              const struct folder *folder, struct error *err)
{
    const struct engine *old = engine_of(current);
    struct save save = {
        .old = old,
        .next = engine_new(err),
        .before = current->graph,
        .after = graph,
        .dependents = {.old = old, .after = graph},
    };
    bool ok = save.next && plan(&save, err);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        record_edit_free(&save.records[scope]);
        buffer_free(&save.superseded[scope]);
    }
    ok = ok && (!old->has_junk || losses_rescue(engine_origin(old), folder, err)) &&
         journal_commit(folder, save.patches, PATCH_COUNT, err);
    if (ok)
        conclude(&save, folder);
    else
        release(save.next);
    for (size_t i = 0; i < PATCH_COUNT; i++)
        patch_free(&save.patches[i]);
    release(save.offset);
    buffer_free(&save.payload);
    free(save.relink);
    dependents_free(&save.dependents);
    return ok ? &save.next->container : NULL;
}
