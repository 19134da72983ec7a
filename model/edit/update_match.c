/* Finds the elements that each row of an update is about: by id, or for edges by their ends. */
#include "model/base/hash.h"
#include "model/base/parallel.h"
#include "model/edit/id_parser.h"
#include "model/edit/update.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define ROWS_IN_A_TASK ((size_t)16 * BLOCK_ROWS)
#define NAMED_IN_NOTICE 5
#define PREFETCH_DISTANCE 32

/* The target in the key of a row that goes by id. Its source is then the element's slot. */
#define BY_ID (NO_ELEMENT - 1)

struct matching {
    struct update *update;
    const struct graph *graph;
    struct endpoints *keys; /* by row; the source is NO_ELEMENT if the graph lacks an id in it */
    char *matched;          /* by row; set only in the first of those that are alike */
    uint32_t *buckets;      /* of the rows that go by ends: a row plus one */
    size_t mask;
    struct buffer *found; /* for each block of edges: of struct row_match */
};

static bool goes_by_id(const struct update *update, const struct span cells[ROLE_ATTRIBUTE])
{
    const bool *has = update->header.has;
    return cells[ROLE_ID].size > 0 || !has[ROLE_SOURCE] || !has[ROLE_TARGET];
}

/* The members of a hyperedge's side may come in any order. */
static bool sort_members(const struct graph *graph, uint64_t *end, struct error *err)
{
    if (!end_is_hyper(*end))
        return true;
    struct end_nodes members = end_nodes(graph->hyper_ends, *end);
    struct buffer list = {0};
    buffer_add(&list, members.several, members.count * sizeof *members.several);
    slot_list_sort(&list);
    bool ok = buffer_ok(&list, err) &&
              end_of_nodes(graph->hyper_ends, (const void *)list.data, members.count, end, err);
    buffer_free(&list);
    return ok;
}

static bool read_key(const struct matching *job, struct id_parser *own, struct id_parser *nodes,
                     size_t row, struct error *err)
{
    const struct update *update = job->update;
    struct endpoints *key = &job->keys[row];
    struct span cells[ROLE_ATTRIBUTE];
    if (!table_header_fit(&update->header, update->table.rows[row].rest, cells, err))
        return false;
    key->target = BY_ID;
    if (goes_by_id(update, cells))
        return id_parser_find(own, cells[ROLE_ID], &key->source, err);
    if (!id_parser_find_end(nodes, cells[ROLE_SOURCE], &key->source, err) ||
        !id_parser_find_end(nodes, cells[ROLE_TARGET], &key->target, err))
        return false;
    /* Only an undirected hyperedge has no target. */
    struct span target = text_trim(cells[ROLE_TARGET]);
    if (key->target == NO_ELEMENT && target.size > 0 && !text_is_missing(target))
        key->source = NO_ELEMENT;
    return sort_members(job->graph, &key->source, err) &&
           sort_members(job->graph, &key->target, err);
}

static bool read_keys(void *context, size_t index, struct error *err)
{
    const struct matching *job = context;
    const struct table *table = &job->update->table;
    struct id_parser own = id_parser_for(job->graph, job->update->scope, NULL);
    struct id_parser nodes = id_parser_for(job->graph, SCOPE_NODES, NULL);
    bool ok = true;
    size_t end = (index + 1) * ROWS_IN_A_TASK;
    for (size_t row = index * ROWS_IN_A_TASK; ok && row < end && row < table->row_count; row++)
        ok = read_key(job, &own, &nodes, row, err) || refusal_at(err, table->rows[row].line);
    id_parser_free(&own);
    id_parser_free(&nodes);
    return ok;
}

static bool set_row_of(struct update *update, uint64_t slot, uint32_t row, struct error *err)
{
    uint32_t **page = &update->pages[slot / BLOCK_ROWS];
    if (!*page) {
        slot_list_add(&update->blocks, slot / BLOCK_ROWS);
        if (!buffer_ok(&update->blocks, err) ||
            !(*page = array_new(BLOCK_ROWS, sizeof **page, err)))
            return false;
    }
    (*page)[row_of(slot)] = row + 1;
    return true;
}

static bool list_rewired(struct update *update, struct error *err)
{
    slot_list_sort(&update->blocks);
    for (size_t i = 0; i < slot_list_count(&update->blocks); i++) {
        uint64_t first = slot_list_at(&update->blocks, i) * BLOCK_ROWS;
        for (uint64_t slot = first; slot < first + BLOCK_ROWS; slot++) {
            struct row_match match = {(uint32_t)slot, update_row_of(update, slot) - 1};
            if (update_row_of(update, slot))
                buffer_add(&update->rewired, &match, sizeof match);
        }
    }
    return buffer_ok(&update->rewired, err);
}

static bool match_ids(struct matching *job, size_t *left_for_ends, struct error *err)
{
    struct update *update = job->update;
    for (uint32_t row = 0; row < update->table.row_count; row++) {
        uint64_t slot = job->keys[row].source;
        update->first_alike[row] = row;
        *left_for_ends += job->keys[row].target != BY_ID;
        bool exists = false;
        if (job->keys[row].target == BY_ID &&
            !graph_has(job->graph, update->scope, slot, &exists, err))
            return false;
        if (!exists)
            continue;
        if (!update_row_of(update, slot) && !set_row_of(update, slot, row, err))
            return false;
        update->first_alike[row] = update_row_of(update, slot) - 1;
        job->matched[row] = 1;
    }
    const bool *has = update->header.has;
    return !has[ROLE_ID] || !(has[ROLE_SOURCE] || has[ROLE_TARGET]) || list_rewired(update, err);
}

/* The same in both directions, so that one search finds the rows for an undirected edge. */
static size_t first_bucket(const struct matching *job, struct endpoints key)
{
    uint64_t low = key.source < key.target ? key.source : key.target;
    return hash_mix(hash_mix(low) + (key.source ^ key.target)) & job->mask;
}

/* Overlaps the waits for memory: the bucket of a later search, and the keys of a nearer one. */
static inline __attribute__((always_inline)) void
prefetch(const struct matching *job, struct endpoints later, struct endpoints nearer)
{
    __builtin_prefetch(&job->buckets[first_bucket(job, later)]);
    for (size_t at = first_bucket(job, nearer); job->buckets[at]; at = (at + 1) & job->mask)
        __builtin_prefetch(&job->keys[job->buckets[at] - 1]);
}

static bool joins(struct endpoints key, uint64_t source, uint64_t target)
{
    return key.source == source && key.target == target;
}

static void index_ends(const struct matching *job)
{
    size_t count = job->update->table.row_count;
    for (uint32_t row = 0; row < count; row++) {
        if (row + PREFETCH_DISTANCE < count)
            prefetch(job, job->keys[row + PREFETCH_DISTANCE],
                     job->keys[row + PREFETCH_DISTANCE / 2]);
        struct endpoints key = job->keys[row];
        if (key.target == BY_ID || key.source == NO_ELEMENT)
            continue;
        size_t at = first_bucket(job, key);
        while (job->buckets[at] && !joins(job->keys[job->buckets[at] - 1], key.source, key.target))
            at = (at + 1) & job->mask;
        if (!job->buckets[at])
            job->buckets[at] = row + 1;
        job->update->first_alike[row] = job->buckets[at] - 1;
    }
}

static void find_rows(const struct matching *job, uint64_t slot, struct endpoints pair,
                      bool directed, struct buffer *found)
{
    for (size_t at = first_bucket(job, pair); job->buckets[at]; at = (at + 1) & job->mask) {
        struct row_match match = {(uint32_t)slot, job->buckets[at] - 1};
        struct endpoints key = job->keys[match.row];
        if (joins(key, pair.source, pair.target) ||
            (!directed && joins(key, pair.target, pair.source)))
            buffer_add(found, &match, sizeof match);
    }
}

static bool search_edges(void *context, size_t index, struct error *err)
{
    const struct matching *job = context;
    const struct graph *graph = job->graph;
    const struct column *directions = graph_edge_directions(graph);
    struct block *present = column_block(graph->scopes[SCOPE_EDGES].present, index, err);
    struct block *ends = present ? column_block_in_pass(graph->endpoints, index, err) : NULL;
    struct block *own = ends && directions ? column_block(directions, index, err) : NULL;
    bool ok = ends && (own || !directions);
    for (uint32_t row = 0; ok && row < ends->rows; row++) {
        if (row + PREFETCH_DISTANCE < ends->rows)
            prefetch(job, endpoints_of_row(ends, row + PREFETCH_DISTANCE),
                     endpoints_of_row(ends, row + PREFETCH_DISTANCE / 2));
        if (!present->data[row])
            continue;
        struct endpoints pair = endpoints_of_row(ends, row);
        bool directed = own && !block_cell(own, row).missing ? own->data[row] : graph->directed;
        directed |= end_is_hyper(pair.source) || end_is_hyper(pair.target);
        ok = sort_members(graph, &pair.source, err) && sort_members(graph, &pair.target, err);
        find_rows(job, (uint64_t)index * BLOCK_ROWS + row, pair, directed, &job->found[index]);
    }
    release(own);
    release(ends);
    release(present);
    return ok && buffer_ok(&job->found[index], err);
}

/* `*several` becomes a row that is about more than one edge, if there is one. */
static bool record_matches(const struct matching *job, const struct buffer *found, size_t *several,
                           struct error *err)
{
    struct update *update = job->update;
    const struct row_match *matches = (const void *)found->data;
    for (size_t i = 0; i < found->size / sizeof *matches; i++) {
        struct row_match match = matches[i];
        if (job->matched[match.row] && match.row < *several)
            *several = match.row;
        job->matched[match.row] = 1;
        if (update_row_of(update, match.slot))
            buffer_add(&update->overlaps, &match, sizeof match);
        else if (!set_row_of(update, match.slot, match.row, err))
            return false;
    }
    return true;
}

static bool match_ends(struct matching *job, size_t rows, struct error *err)
{
    const struct update *update = job->update;
    size_t blocks = blocks_for(job->graph->endpoints->slots);
    size_t size = BLOCK_ROWS;
    while (size < 2 * rows)
        size *= 2;
    job->mask = size - 1;
    job->buckets = bounded_calloc(size, sizeof *job->buckets);
    job->found = calloc(blocks + 1, sizeof *job->found);
    bool ok = (job->buckets && job->found) || error_memory(err);
    if (ok)
        index_ends(job);
    ok = ok && parallel_for(blocks, search_edges, job, err);
    size_t several = SIZE_MAX;
    for (size_t i = 0; job->found && i < blocks; i++) {
        ok = ok && record_matches(job, &job->found[i], &several, err);
        buffer_free(&job->found[i]);
    }
    if (ok && several != SIZE_MAX)
        notice(update->request->target->notices,
               "%s:%" PRIu32 ": several edges have these ends, and all of them are set; to set "
               "one, give its id",
               update->file, update->table.rows[several].line);
    free(job->found);
    free(job->buckets);
    return ok && buffer_ok(&update->overlaps, err);
}

static void print_key(struct buffer *out, const struct update *update, size_t row)
{
    struct span cells[ROLE_ATTRIBUTE];
    if (!table_header_fit(&update->header, update->table.rows[row].rest, cells, &(struct error){0}))
        return;
    if (goes_by_id(update, cells))
        buffer_add_text(out, QUOTE(cells[ROLE_ID].data, cells[ROLE_ID].size));
    else
        buffer_printf(out, "%s to %s", QUOTE(cells[ROLE_SOURCE].data, cells[ROLE_SOURCE].size),
                      QUOTE(cells[ROLE_TARGET].data, cells[ROLE_TARGET].size));
}

static const char *advice_for(const struct update *update)
{
    if (update->request->target->key && update->scope == SCOPE_NODES && !update->guessed_ids)
        return "in a key view, the column id must hold names, and is tried before the key's own";
    if (update->request->target->key)
        return "check the names against nodes/ids";
    if (update->scope == SCOPE_EDGES)
        return "give the edges' ids in a column id, or their ends in source and target; for ends "
               "by name, write to key/ATTR/edges/update";
    return "give the nodes' ids in a column id, or to match by an attribute write to "
           "key/ATTR/nodes/update";
}

/* Lists the repeats, and tells of the rows that match nothing. */
static bool account_for_rows(const struct matching *job, struct error *err)
{
    struct update *update = job->update;
    struct skipped_lines skipped = {0};
    struct buffer names = {0};
    for (size_t row = 0; row < update->table.row_count; row++) {
        if (job->matched[update->first_alike[row]]) {
            if (update->first_alike[row] != row)
                slot_list_add(&update->repeats, row);
            continue;
        }
        skipped_lines_add(&skipped, update->table.rows[row].line);
        if (skipped.count <= NAMED_IN_NOTICE) {
            buffer_add_text(&names, skipped.count > 1 ? ", " : "");
            print_key(&names, update, row);
        }
    }
    if (skipped.count > NAMED_IN_NOTICE)
        buffer_printf(&names, " and %" PRIu64 " more", skipped.count - NAMED_IN_NOTICE);
    const char *text = buffer_text(&names);
    bool ok = buffer_ok(&names, err) && buffer_ok(&update->repeats, err);
    if (ok && skipped.count == update->table.row_count)
        ok = error_set(err, EINVAL, "no row matches any %s (%.400s); %s", scope_noun(update->scope),
                       text, advice_for(update)) ||
             refusal_at(err, skipped.first) || refusal_incomplete(err);
    else if (ok && skipped.count > 0)
        notice(update->request->target->notices, "%s:%" PRIu64 ": skipped %" PRIu64 " %s no %s: %s",
               update->file, skipped.first, skipped.count,
               skipped.count == 1 ? "row that matches" : "rows that match",
               scope_noun(update->scope), text);
    buffer_free(&names);
    return ok;
}

bool update_match_rows(struct update *update, struct error *err)
{
    const struct graph *graph = update->request->graph;
    size_t rows = update->table.row_count;
    struct matching job = {.update = update,
                           .graph = graph,
                           .keys = bounded_calloc(rows, sizeof *job.keys),
                           .matched = bounded_calloc(rows, 1)};
    update->first_alike = bounded_calloc(rows, sizeof *update->first_alike);
    update->pages =
        bounded_calloc(blocks_for(graph->scopes[update->scope].slots) + 1, sizeof *update->pages);
    size_t by_ends = 0;
    bool ok =
        ((job.keys && job.matched && update->first_alike && update->pages) || error_memory(err)) &&
        parallel_for((rows + ROWS_IN_A_TASK - 1) / ROWS_IN_A_TASK, read_keys, &job, err) &&
        match_ids(&job, &by_ends, err) && (by_ends == 0 || match_ends(&job, by_ends, err)) &&
        account_for_rows(&job, err);
    slot_list_sort(&update->blocks);
    free(job.keys);
    free(job.matched);
    return ok;
}
