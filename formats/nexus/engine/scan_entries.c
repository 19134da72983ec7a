/*
 * Scans properties.store for each element's entry. Segments are walked in parallel, each from the
 * first entry found in it, and joined in order. One that turns out to have started inside the entry
 * before it is walked again. Keys are counted on the way, as if every entry were current; a segment
 * with an outdated entry is counted again at the end.
 */
#include "formats/nexus/engine/entries.h"
#include "formats/nexus/engine/outdated.h"
#include "formats/nexus/engine/scan.h"
#include "formats/nexus/object.h"
#include "model/base/parallel.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>

#define BATCH ((size_t)32)

struct found {
    uint32_t within; /* its segment */
    uint32_t size;
    uint32_t id; /* UINT32_MAX if it is dead, or no element could have that id */
    uint8_t kind;
    bool present; /* its element is */
    bool suspect; /* the engine takes it for a relationship's, even where a node points to it */
};

struct segment {
    uint64_t from;
    bool outdated;
    struct census census[SCOPE_GRAPH];
};

struct pass {
    struct engine_scan *scan;
    struct segment *segments;
    size_t count;
    size_t first; /* of the batch */
    struct buffer
        found[2 * BATCH]; /* of struct found; one batch is joined while the next is walked */
    uint64_t last;        /* the offset of the entry last joined */
    struct block *no_offsets[SCOPE_GRAPH]; /* what full blocks of the columns start as */
};

/* One segment being walked. */
struct tally {
    struct entry_walk walk;
    struct buffer storage;
    struct census *census;
    struct object_shape shapes[SCOPE_GRAPH]; /* this and the next are of the entry last counted */
    bool suspect[SCOPE_GRAPH];
};

static bool count_keys(struct tally *tally, enum scope scope, struct error *err)
{
    const struct buffer *members = &tally->walk.members;
    tally->suspect[scope] = false;
    for (size_t i = 0; i < object_member_count(members); i++) {
        const struct object_member *member = object_member_at(members, i);
        struct span key = object_key(member, &tally->storage);
        if (span_equal(key, span_of("type")) || span_equal(key, span_of("since")))
            tally->suspect[scope] = true;
        if (!census_note(&tally->census[scope], i, key, member->kind, err))
            return false;
    }
    object_shape_learn(&tally->shapes[scope], tally->walk.payload, members);
    return buffer_ok(&tally->storage, err);
}

/* With no `found` to fill, it counts only the entries that are known to be current. */
static bool tally_entries(const struct engine_scan *scan, struct tally *tally, struct buffer *found,
                          struct error *err)
{
    struct entry_walk *walk = &tally->walk;
    for (;;) {
        bool familiar = entry_walk_familiar(walk, tally->shapes);
        bool more = true;
        if (!familiar && !entry_walk_next(walk, &more, err))
            return false;
        if (!more)
            return true;
        uint8_t kind = walk->header.kind;
        uint64_t id = walk->header.id;
        bool counts = kind != ENTRY_DEAD && scan_has(scan, kind, id) &&
                      (found || scan_offset(scan, kind, id) == walk->offset);
        if (counts && !familiar && !count_keys(tally, kind, err))
            return false;
        if (!found)
            continue;
        struct found *entry = (struct found *)buffer_room(found, sizeof *entry);
        if (!entry)
            return error_memory(err);
        *entry = (struct found){(uint32_t)(walk->offset % SEGMENT_BYTES),
                                walk->header.size,
                                kind != ENTRY_DEAD && id < UINT32_MAX ? (uint32_t)id : UINT32_MAX,
                                kind,
                                counts,
                                counts && tally->suspect[kind]};
        found->size += sizeof *entry;
    }
}

static bool walk_segment(const struct pass *pass, size_t index, struct buffer *found,
                         struct error *err)
{
    struct segment *segment = &pass->segments[index];
    struct tally tally = {.walk = {.store = pass->scan->engine->stores[STORE_PROPERTIES],
                                   .next = segment->from,
                                   .limit = (index + 1) * SEGMENT_BYTES},
                          .census = segment->census};
    census_free(&segment->census[SCOPE_NODES]);
    census_free(&segment->census[SCOPE_EDGES]);
    bool ok = tally_entries(pass->scan, &tally, found, err);
    buffer_free(&tally.storage);
    entry_walk_free(&tally.walk);
    return ok;
}

static bool walk_first_time(struct pass *pass, size_t index, struct error *err)
{
    pass->segments[index].from = index == 0 ? FIRST_ENTRY : index * SEGMENT_BYTES;
    /* A copy, because the buffers of a batch share cache lines. */
    struct buffer found = pass->found[index % (2 * BATCH)];
    found.size = 0;
    bool ok = walk_segment(pass, index, &found, err);
    pass->found[index % (2 * BATCH)] = found;
    return ok;
}

static bool walk_if_outdated(void *context, size_t index, struct error *err)
{
    const struct pass *pass = context;
    return !pass->segments[index].outdated || walk_segment(pass, index, NULL, err);
}

/* Blocks are shared zeros until an entry needs one. */
static uint64_t *offset_to_set(struct pass *pass, enum scope scope, uint64_t id, struct error *err)
{
    struct column *column = pass->scan->engine->offsets[scope];
    size_t index = id / BLOCK_ROWS;
    if (column->blocks[index] == pass->no_offsets[scope]) {
        struct block *block = block_new_fixed(column->type, column->blocks[index]->rows, err);
        if (!block)
            return NULL;
        memset(block->data, 0, block->rows * sizeof(uint64_t));
        column_set_block(column, index, block);
        release(block);
    }
    return (uint64_t *)column->blocks[index]->data + row_of(id);
}

static void note_outdated(const struct pass *pass, const struct found *of, uint64_t offset)
{
    struct outdated_entry entry = {offset, of->id, of->kind};
    buffer_add(&pass->scan->engine->outdated, &entry, sizeof entry);
}

/* The last entry of an element wins, unless a node points to another. */
static bool elect(struct pass *pass, const struct found *entry, uint64_t offset, struct error *err)
{
    uint64_t *pointer = entry->kind == SCOPE_NODES ? &pass->scan->pointers[entry->id] : NULL;
    uint64_t loser = offset;
    if (!pointer || *pointer != PINNED) {
        uint64_t *winner = offset_to_set(pass, entry->kind, entry->id, err);
        if (!winner)
            return false;
        loser = *winner;
        *winner = offset;
        if (pointer && *pointer == offset)
            *pointer = entry->suspect ? 0 : PINNED;
    }
    if (loser != 0) {
        pass->segments[loser / SEGMENT_BYTES].outdated = true;
        note_outdated(pass, entry, loser);
    }
    return true;
}

static void note_gap(const struct pass *pass, uint64_t end)
{
    struct engine *engine = pass->scan->engine;
    struct gap gap = {.previous = pass->last, .start = engine->entries_end, .end = end};
    if (gap.start < gap.end)
        buffer_add(&engine->gaps, &gap, sizeof gap);
}

static bool join(struct pass *pass, size_t index, struct error *err)
{
    struct engine *engine = pass->scan->engine;
    struct buffer *found = &pass->found[index % (2 * BATCH)];
    uint64_t start = index * SEGMENT_BYTES;
    if (found->size > 0 &&
        start + ((const struct found *)found->data)->within < engine->entries_end) {
        pass->segments[index].from = engine->entries_end;
        found->size = 0;
        if (!walk_segment(pass, index, found, err))
            return false;
    }
    for (size_t i = 0; i < found->size / sizeof(struct found); i++) {
        const struct found *entry = (const struct found *)found->data + i;
        uint64_t offset = start + entry->within;
        note_gap(pass, offset);
        pass->last = offset;
        engine->entries_end = offset + sizeof(struct entry_header) + entry->size;
        if (entry->present && !elect(pass, entry, offset, err))
            return false;
        if (!entry->present && entry->id != UINT32_MAX)
            note_outdated(pass, entry, offset);
    }
    return buffer_ok(&engine->gaps, err) && buffer_ok(&engine->outdated, err);
}

/* Task 0 joins the batch before this one. */
static bool advance(void *context, size_t task, struct error *err)
{
    struct pass *pass = context;
    if (task > 0)
        return pass->first + task > pass->count ||
               walk_first_time(pass, pass->first + task - 1, err);
    for (size_t index = pass->first > 0 ? pass->first - BATCH : 0;
         index < pass->first && index < pass->count; index++)
        if (!join(pass, index, err))
            return false;
    return true;
}

static bool start_offsets(struct pass *pass, enum scope scope, struct error *err)
{
    struct engine *engine = pass->scan->engine;
    uint64_t count = engine->counts[scope];
    struct cell zero = {&(uint64_t){0}, sizeof(uint64_t), false};
    if (!(engine->offsets[scope] = column_filled((struct type){KIND_U64, 1}, count, zero, err)))
        return false;
    pass->no_offsets[scope] = count > 0 ? retain(engine->offsets[scope]->blocks[0]) : NULL;
    return true;
}

static bool walk_all(struct pass *pass, size_t count, struct error *err)
{
    bool ok = start_offsets(pass, SCOPE_NODES, err) && start_offsets(pass, SCOPE_EDGES, err);
    for (; ok && pass->first < count + BATCH; pass->first += BATCH)
        ok = parallel_for(1 + BATCH, advance, pass, err);
    ok = ok && parallel_for(count, walk_if_outdated, pass, err);
    for (size_t index = 0; index < count; index++) {
        for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
            struct census *census = &pass->segments[index].census[scope];
            ok = ok && census_merge(&pass->scan->census[scope], census, err);
            census_free(census);
        }
    }
    return ok;
}

bool scan_entries(struct engine_scan *scan, struct error *err)
{
    struct engine *engine = scan->engine;
    uint64_t size = store_size(engine->stores[STORE_PROPERTIES]);
    size_t count = (size_t)(size / SEGMENT_BYTES) + 1;
    struct pass pass = {
        .scan = scan, .count = count, .segments = calloc(count, sizeof *pass.segments)};
    if (!pass.segments)
        return error_memory(err);
    engine->entries_end = FIRST_ENTRY;
    bool ok = walk_all(&pass, count, err);
    for (size_t task = 0; task < 2 * BATCH; task++)
        buffer_free(&pass.found[task]);
    release(pass.no_offsets[SCOPE_NODES]);
    release(pass.no_offsets[SCOPE_EDGES]);
    free(pass.segments);
    note_gap(&pass, size);
    return ok && buffer_ok(&engine->gaps, err);
}
