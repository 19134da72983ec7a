/*
 * Junk is the end of a longer JSON text, so it has no control byte, and nothing points into it.
 * Any other gap held an entry. If its headers are whole, the engine steps over it, and we leave it
 * where it is. Otherwise 2.x stops there, so a save must close it, and first keeps its bytes.
 */
#include "formats/nexus/engine/losses.h"

#include "formats/io/location.h"
#include "formats/nexus/engine/entries.h"
#include "formats/nexus/mapping.h"
#include "model/base/escape.h"
#include "model/base/hash.h"
#include "model/base/search.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define TOLD_MAX 10
#define NOBODY SCOPE_GRAPH

struct loss {
    uint64_t offset;
    enum scope scope; /* NOBODY if nothing says whose entry it was */
    uint64_t id;
};

struct search {
    struct engine_scan *scan;
    struct engine *engine;
    struct entry_walk walk;
};

static size_t loss_count(const struct engine *engine)
{
    return engine->losses.size / sizeof(struct loss);
}

static void add_loss(struct engine *engine, uint64_t offset, enum scope scope, uint64_t id)
{
    buffer_add(&engine->losses, &(struct loss){offset, scope, id}, sizeof(struct loss));
}

static struct gap *gap_around(const struct engine *engine, uint64_t offset)
{
    struct gap *gaps = engine_gaps(engine);
    size_t at = 0;
    SEARCH_PAST(at, engine_gap_count(engine), i, gaps[i].end <= offset);
    return at < engine_gap_count(engine) && gaps[at].start <= offset ? &gaps[at] : NULL;
}

/* A pointer into another entry is only stray: the engine mends that when it starts. */
static void follow_node_pointers(struct search *search)
{
    struct engine *engine = search->engine;
    uint64_t size = store_size(engine->stores[STORE_PROPERTIES]);
    for (uint64_t id = 0; id < engine->counts[SCOPE_NODES]; id++) {
        uint64_t pointer = search->scan->pointers[id];
        if (pointer == 0 || pointer == PINNED)
            continue;
        struct gap *gap = gap_around(engine, pointer);
        bool lost =
            (gap || pointer >= size) && scan_offset(search->scan, SCOPE_NODES, id) < pointer;
        if (gap) {
            gap->held_entry = true;
            gap->blamed |= lost;
        }
        if (lost)
            add_loss(engine, pointer, SCOPE_NODES, id);
        else
            engine->stray_pointers++;
    }
}

/* A relationship points to its first entry, so one past the end shows that the store was cut. */
static bool follow_rel_pointers(struct search *search, struct error *err)
{
    struct engine *engine = search->engine;
    struct records records = engine_records(engine, SCOPE_EDGES);
    uint64_t size = store_size(engine->stores[STORE_PROPERTIES]);
    for (size_t index = 0; index < blocks_for(records.count); index++) {
        struct rel_record *rels = records_block(records, index, err);
        if (!rels)
            return false;
        for (uint32_t row = 0; row < rows_in_block(records.count, index); row++) {
            uint64_t id = (uint64_t)index * BLOCK_ROWS + row;
            if (entry_is_past(rels[row].properties, size) &&
                scan_has(search->scan, SCOPE_EDGES, id) &&
                scan_offset(search->scan, SCOPE_EDGES, id) == 0)
                add_loss(engine, rels[row].properties, SCOPE_EDGES, id);
        }
        free(rels);
    }
    return true;
}

static bool find_control_byte(struct search *search, struct gap *gap, struct error *err)
{
    for (uint64_t at = gap->start; !gap->held_entry && at < gap->end; at += SEGMENT_BYTES) {
        uint64_t size = gap->end - at < SEGMENT_BYTES ? gap->end - at : SEGMENT_BYTES;
        const char *bytes = entry_walk_bytes(&search->walk, at, size, err);
        if (!bytes)
            return false;
        for (const char *byte = bytes; byte < bytes + size; byte++)
            if ((unsigned char)*byte < ' ' && *byte != '\t' && *byte != '\n' && *byte != '\r')
                gap->held_entry = true;
    }
    return true;
}

/* Not for an entry that another has replaced, nor again for one that a node points to. */
static void blame_owner(struct search *search, uint64_t offset, struct entry_header header)
{
    const struct engine_scan *scan = search->scan;
    if (header.kind == ENTRY_DEAD || !scan_has(scan, header.kind, header.id) ||
        scan_offset(scan, header.kind, header.id) > offset ||
        (header.kind == SCOPE_NODES &&
         (scan->pointers[header.id] == offset || scan->pointers[header.id] == PINNED)))
        return;
    add_loss(search->engine, offset, header.kind, header.id);
}

/* Sets `framed` if the gap is a row of whole headers, each with as many bytes as it says. */
static bool follow_headers(struct search *search, const struct gap *gap, bool *framed,
                           struct error *err)
{
    uint64_t at = gap->start;
    while (at + sizeof(struct entry_header) <= gap->end) {
        struct entry_header header;
        const char *bytes = entry_walk_bytes(&search->walk, at, sizeof header, err);
        if (!bytes)
            return false;
        memcpy(&header, bytes, sizeof header);
        if (!entry_header_is_plausible(&header) || header.id >= SLOTS_MAX)
            break;
        blame_owner(search, at, header);
        at += sizeof header + header.size;
    }
    *framed = at == gap->end;
    return true;
}

static bool sort_gaps(struct search *search, struct error *err)
{
    struct engine *engine = search->engine;
    struct gap *gaps = engine_gaps(engine);
    size_t kept = 0;
    for (size_t i = 0; i < engine_gap_count(engine); i++) {
        struct gap gap = gaps[i];
        size_t known = loss_count(engine);
        bool framed = false;
        if (!find_control_byte(search, &gap, err) ||
            (gap.held_entry && !follow_headers(search, &gap, &framed, err)))
            return false;
        if (gap.held_entry && !framed && !gap.blamed && loss_count(engine) == known)
            add_loss(engine, gap.start, NOBODY, 0);
        if (!framed)
            gaps[kept++] = gap;
        else if (gap.start == engine->entries_end)
            engine->entries_end = gap.end;
    }
    engine->gaps.size = kept * sizeof *gaps;
    engine->has_junk = kept > 0;
    return true;
}

bool losses_find(struct engine_scan *scan, struct error *err)
{
    struct engine *engine = scan->engine;
    struct search search = {scan, engine, {.store = engine->stores[STORE_PROPERTIES]}};
    follow_node_pointers(&search);
    bool ok = sort_gaps(&search, err) &&
              (!scan->rels_point_past || follow_rel_pointers(&search, err)) &&
              buffer_ok(&engine->losses, err);
    entry_walk_free(&search.walk);
    return ok;
}

void losses_tell(const struct engine *engine, const struct notices *notices)
{
    const char *name = store_name(engine->stores[STORE_PROPERTIES]);
    for (size_t i = 0; i < loss_count(engine) && i < TOLD_MAX; i++) {
        struct loss loss = ((const struct loss *)engine->losses.data)[i];
        if (loss.scope == NOBODY)
            notice(notices,
                   "%s: byte %ju: an entry is lost here, so some element shows older properties "
                   "or none",
                   name, (uintmax_t)loss.offset);
        else
            notice(notices,
                   "%s: byte %ju: the entry of %s %ju is lost, so it shows older properties or "
                   "none",
                   name, (uintmax_t)loss.offset, mapping_noun(loss.scope), (uintmax_t)loss.id);
    }
    if (loss_count(engine) > TOLD_MAX)
        notice(notices, "%s: %zu more entries are lost", name, loss_count(engine) - TOLD_MAX);
    if (engine->stray_pointers > 0)
        notice(notices,
               "%s: the prop_ptr of %ju nodes leads to no entry of theirs, so they may show older "
               "properties or none",
               store_name(engine->stores[STORE_NODES]), (uintmax_t)engine->stray_pointers);
}

bool losses_check(const struct engine *engine, struct error *err)
{
    return loss_count(engine) == 0 ||
           error_set(err, EIO,
                     "%s: byte %ju: an entry is damaged, overwritten or cut off (%zu in all); "
                     "restore the directory from a copy, or write those properties again",
                     store_name(engine->stores[STORE_PROPERTIES]),
                     (uintmax_t)((const struct loss *)engine->losses.data)->offset,
                     loss_count(engine));
}

bool losses_repairable(const struct engine *engine, struct error *err)
{
    for (size_t i = 0; i < engine_gap_count(engine); i++) {
        struct gap gap = engine_gaps(engine)[i];
        if (gap.start == engine->entries_end)
            break;
        if (gap.previous == 0 || gap_closed_size(gap) > UINT32_MAX)
            return error_set(err, EIO,
                             "%s: byte %ju: the junk here cannot be repaired, so it cannot be "
                             "edited; restore it from a copy",
                             store_name(engine->stores[STORE_PROPERTIES]), (uintmax_t)gap.start);
    }
    return true;
}

uint64_t gap_closed_size(struct gap gap)
{
    return gap.end - gap.previous - sizeof(struct entry_header);
}

static bool print_remains(const struct engine *engine, struct buffer *out, struct error *err)
{
    struct entry_walk walk = {.store = engine->stores[STORE_PROPERTIES]};
    bool ok = true;
    for (size_t i = 0; ok && i < engine_gap_count(engine); i++) {
        struct gap gap = engine_gaps(engine)[i];
        if (!gap.held_entry)
            continue;
        struct span bytes = {entry_walk_bytes(&walk, gap.start, gap.end - gap.start, err),
                             gap.end - gap.start};
        if (!(ok = bytes.data))
            break;
        buffer_printf(out, "%ju\t", (uintmax_t)gap.start);
        escape_add(out, bytes, ESCAPE_PLAIN);
        buffer_add_char(out, '\n');
    }
    entry_walk_free(&walk);
    return ok && buffer_ok(out, err);
}

/* Named by its content, so it replaces no other, and as private as the store. */
static bool keep_remains(const struct store *store, struct span text, const struct folder *folder,
                         struct error *err)
{
    char name[48];
    (void)snprintf(name, sizeof name, "lost-entries-%016jx.tsv", (uintmax_t)hash_span(text, 0));
    struct stat status;
    if (fstatat(folder->descriptor, store_path(store), &status, 0) != 0)
        return error_errno(err, "%s", store_name(store));
    int descriptor = folder_new_file(folder, name, err);
    if (descriptor < 0)
        return false;
    (void)fchmod(descriptor, status.st_mode & DEFFILEMODE); /* some filesystems have no modes */
    bool ok = descriptor_write(descriptor, 0, text, folder->name, err) &&
              ((fsync(descriptor) == 0 && directory_sync(folder->descriptor)) ||
               error_errno(err, "%s/%s: cannot sync it", folder->name, name));
    close(descriptor);
    if (ok)
        notice(folder->notices, "%s: what is left of its lost entries is now in %s",
               store_name(store), name);
    return ok;
}

bool losses_rescue(const struct engine *engine, const struct folder *folder, struct error *err)
{
    struct buffer text = {0};
    bool ok = print_remains(engine, &text, err) &&
              (text.size == 0 ||
               keep_remains(engine->stores[STORE_PROPERTIES], buffer_span(&text), folder, err));
    buffer_free(&text);
    return ok;
}
