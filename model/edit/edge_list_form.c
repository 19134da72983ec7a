/* edges/list, and the source and target of one edge. */
#include "model/base/lines.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"
#include "model/graph/rows.h"
#include "model/values/id_print.h"

#include <errno.h>
#include <stdlib.h>

struct edge_list {
    const struct edit_request *request;
    const struct elements *edges;
    char *present;
    struct endpoints *pairs; /* by slot */
    struct node_set nodes;
    struct id_parser *node_ids;
    struct buffer added; /* of struct endpoints */
    struct buffer removed;
};

/* How the lines compare with the old lines in their places. */
struct alignment {
    uint64_t lines;
    uint64_t displaced;
    struct lines beyond;   /* what follows the last old line's place */
    uint64_t changed_slot; /* these three are of the last displaced line */
    uint64_t changed_line;
    struct endpoints changed_to;
};

/* Parallel edges form a group, which goes by the slot of its first edge. */
struct groups {
    uint32_t *buckets; /* a slot plus one */
    size_t mask;
    uint32_t *unlisted; /* by slot: how many of that group no line has claimed */
    bool *listed;
};

static bool same_pair(struct endpoints a, struct endpoints b)
{
    return a.source == b.source && a.target == b.target;
}

static bool set_pair(struct row_patch *patch, uint64_t slot, struct block *scratch,
                     struct endpoints pair, struct error *err)
{
    memcpy(scratch->data, &pair, sizeof pair);
    return row_patch_set(patch, slot, scratch, 0, err);
}

static bool set_pairs(struct graph *work, uint64_t first_slot, const struct endpoints *pairs,
                      size_t count, struct error *err)
{
    struct row_patch patch = {.old.column = work->endpoints};
    struct block *scratch = block_new_fixed(ENDPOINTS_TYPE, 1, err);
    bool ok = scratch != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = set_pair(&patch, first_slot + i, scratch, pairs[i], err);
    release(scratch);
    return row_patch_finish(&patch, ok, &work->endpoints, err);
}

static bool align(const struct edge_list *list, struct alignment *out, struct error *err)
{
    struct lines lines = {.rest = list->request->text};
    struct span line;
    for (uint64_t slot = 0; slot < list->edges->slots && out->displaced < 2; slot++) {
        if (!list->present[slot])
            continue;
        if (!lines_next_filled(&lines, &line))
            break;
        struct endpoints pair;
        if (!id_parser_pair(list->node_ids, line, &pair, err))
            return refusal_at(err, lines.number);
        out->lines++;
        if (!same_pair(pair, list->pairs[slot])) {
            out->displaced++;
            out->changed_slot = slot;
            out->changed_line = lines.number;
            out->changed_to = pair;
        }
    }
    out->beyond = lines;
    return true;
}

static struct endpoints group_key(const struct edge_list *list, struct endpoints pair)
{
    const struct graph *graph = list->request->graph;
    /* Where edges can have directions of their own, the order of the ends may always matter. */
    if (graph->directed || graph->hyper_ends || pair.source <= pair.target)
        return pair;
    return (struct endpoints){pair.target, pair.source};
}

static uint32_t *find_bucket(const struct edge_list *list, const struct groups *groups,
                             struct endpoints pair)
{
    const uint64_t odd = 0x9E3779B97F4A7C15U;
    struct endpoints key = group_key(list, pair);
    uint64_t hash = (key.source * odd + key.target) * odd;
    hash = (hash ^ hash >> 32) * odd;
    for (size_t at = (size_t)(hash ^ hash >> 32);; at++) {
        uint32_t *bucket = &groups->buckets[at & groups->mask];
        if (*bucket == 0 || same_pair(group_key(list, list->pairs[*bucket - 1]), key))
            return bucket;
    }
}

/* Groups the `count` edges that `members` marks. */
static bool form_groups(const struct edge_list *list, const char *members, uint64_t count,
                        struct groups *groups, struct error *err)
{
    size_t size = 2;
    while (size < 2 * count)
        size *= 2;
    groups->mask = size - 1;
    groups->buckets = calloc(size, sizeof *groups->buckets);
    groups->unlisted = calloc(list->edges->slots + 1, sizeof *groups->unlisted);
    groups->listed = calloc(list->edges->slots + 1, sizeof *groups->listed);
    if (!groups->buckets || !groups->unlisted || !groups->listed)
        return error_memory(err);
    for (uint64_t slot = 0; slot < list->edges->slots; slot++) {
        if (!members[slot])
            continue;
        uint32_t *bucket = find_bucket(list, groups, list->pairs[slot]);
        if (*bucket == 0)
            *bucket = (uint32_t)slot + 1;
        groups->unlisted[*bucket - 1]++;
    }
    return true;
}

static bool claim(const struct edge_list *list, struct groups *groups, struct endpoints pair)
{
    uint32_t bucket = *find_bucket(list, groups, pair);
    if (bucket == 0 || groups->unlisted[bucket - 1] == 0)
        return false;
    groups->unlisted[bucket - 1]--;
    groups->listed[bucket - 1] = true;
    return true;
}

/* Each line is an edge of `groups`, which may be NULL, or else a new one. */
static bool read_pairs(struct edge_list *list, struct lines lines, struct groups *groups,
                       struct error *err)
{
    struct span line;
    while (lines_next_filled(&lines, &line)) {
        struct endpoints pair;
        if (!id_parser_pair(list->node_ids, line, &pair, err))
            return refusal_at(err, lines.number);
        if (groups && claim(list, groups, pair))
            continue;
        if (!node_set_joins(&list->nodes, pair, NULL, err))
            return refusal_at(err, lines.number);
        buffer_add(&list->added, &pair, sizeof pair);
    }
    return buffer_ok(&list->added, err);
}

static bool find_removed(struct edge_list *list, const struct groups *groups, struct error *err)
{
    for (uint64_t slot = 0; slot < list->edges->slots; slot++) {
        if (!list->present[slot] || (groups->listed[slot] && groups->unlisted[slot] == 0))
            continue;
        struct endpoints pair = list->pairs[slot];
        uint32_t group = *find_bucket(list, groups, pair) - 1;
        if (groups->unlisted[group] == 0)
            continue;
        if (list->added.size > 0) {
            error_set(err, EINVAL,
                      "this both adds and removes edges, so it is unclear which keep their values; "
                      "change one line at a time, or edit edges/table.tsv");
            return refusal_incomplete(err);
        }
        if (groups->listed[group]) {
            error_set(err, EINVAL,
                      "several edges join %s and %s, so it is unclear which to "
                      "remove; delete its row of edges/table.tsv",
                      id_excerpt_of_end(list->request->graph, pair.source).text,
                      id_excerpt_of_end(list->request->graph, pair.target).text);
            return refusal_incomplete(err);
        }
        slot_list_add(&list->removed, slot);
    }
    return true;
}

static void groups_free(struct groups *groups)
{
    free(groups->buckets);
    free(groups->unlisted);
    free(groups->listed);
}

static bool match_by_endpoints(struct edge_list *list, struct error *err)
{
    struct groups groups = {0};
    bool ok = form_groups(list, list->present, list->edges->count, &groups, err) &&
              read_pairs(list, (struct lines){.rest = list->request->text}, &groups, err) &&
              find_removed(list, &groups, err);
    groups_free(&groups);
    return ok;
}

/* Whether the lines are old ones in their old order. Marks and lists the edges passed over. */
static bool find_skipped(const struct edge_list *list, char *skipped, struct buffer *slots)
{
    struct lines lines = {.rest = list->request->text};
    struct span line;
    struct endpoints pair;
    struct error ignored;
    bool waiting = false;
    for (uint64_t slot = 0; slot < list->edges->slots; slot++) {
        if (!list->present[slot])
            continue;
        if (!waiting && lines_next_filled(&lines, &line)) {
            if (!id_parser_pair(list->node_ids, line, &pair, &ignored))
                return false;
            waiting = true;
        }
        if (waiting && same_pair(pair, list->pairs[slot])) {
            waiting = false;
        } else {
            skipped[slot] = 1;
            slot_list_add(slots, slot);
        }
    }
    return !waiting && text_blank(lines.rest);
}

/* Deleting lines is common, and needs no table of all edges. Leaves `removed` empty otherwise. */
static bool match_deletions(struct edge_list *list, struct error *err)
{
    char *skipped = calloc(list->edges->slots + 1, 1);
    if (!skipped)
        return error_memory(err);
    struct groups groups = {0};
    bool plain = find_skipped(list, skipped, &list->removed);
    bool ok = buffer_ok(&list->removed, err) &&
              (!plain || form_groups(list, skipped, slot_list_count(&list->removed), &groups, err));
    for (uint64_t slot = 0; ok && plain && slot < list->edges->slots; slot++)
        plain = !list->present[slot] || skipped[slot] ||
                !*find_bucket(list, &groups, list->pairs[slot]);
    if (!plain)
        list->removed.size = 0;
    groups_free(&groups);
    free(skipped);
    return ok;
}

static bool match_lines(struct edge_list *list, struct error *err)
{
    return match_deletions(list, err) && (list->removed.size > 0 || match_by_endpoints(list, err));
}

static bool add_edges(const struct edge_list *list, struct graph *work, struct error *err)
{
    size_t count = list->added.size / sizeof(struct endpoints);
    uint64_t first;
    if (!structure_fresh_id(&graph_whole(work)->scopes[SCOPE_EDGES], list->request->rules, &first,
                            err))
        return false;
    if (count > SLOTS_MAX - first)
        return error_set(err, EINVAL, "the ids of edges have run out; use edges/table.tsv");
    struct buffer slots = {0};
    struct id_parser ids = id_parser_for(list->request->graph, SCOPE_EDGES, list->request->rules);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        slot_list_add(&slots, first + i);
        ok = !list->edges->ids || id_parser_add_fresh(&ids, &(uint64_t){0}, err);
    }
    ok = ok && structure_add(work, SCOPE_EDGES, &slots, list->request->rules, err) &&
         id_parser_store(&ids, work, err) &&
         set_pairs(work, first, (const void *)list->added.data, count, err);
    id_parser_free(&ids);
    buffer_free(&slots);
    return ok;
}

static bool change_edges(struct edge_list *list, struct graph *work, struct error *err)
{
    struct alignment seen = {0};
    if (!align(list, &seen, err))
        return false;
    if (seen.lines == 0 && list->edges->count > 0)
        return refuse_emptying(err, "to remove every edge, leave only the header of table.tsv");
    bool covers = seen.lines == list->edges->count;
    if (covers && seen.displaced == 1 && text_blank(seen.beyond.rest)) {
        if (!node_set_joins(&list->nodes, seen.changed_to, &list->pairs[seen.changed_slot], err))
            return refusal_at(err, seen.changed_line);
        return set_pairs(work, seen.changed_slot, &seen.changed_to, 1, err);
    }
    bool appends = covers && seen.displaced == 0;
    return (appends ? read_pairs(list, seen.beyond, NULL, err) : match_lines(list, err)) &&
           structure_hide(work, SCOPE_EDGES, &list->removed, err) && add_edges(list, work, err);
}

bool apply_edge_list(struct graph *work, const struct edit_request *request, struct error *err)
{
    struct id_parser node_ids = id_parser_for(request->graph, SCOPE_NODES, request->rules);
    struct edge_list list = {
        .request = request, .edges = &request->graph->scopes[SCOPE_EDGES], .node_ids = &node_ids};
    bool ok = node_set_load(&list.nodes, work, err);
    if (request->target->appended)
        ok = ok &&
             read_pairs(
                 &list,
                 (struct lines){request->text, lines_left_out(request->graph, request->target)},
                 NULL, err) &&
             add_edges(&list, work, err);
    else
        ok = ok && (list.present = rows_flatten(list.edges->present, 0, err)) &&
             (list.pairs = rows_flatten(work->endpoints, 0, err)) && change_edges(&list, work, err);
    id_parser_free(&node_ids);
    free(list.present);
    free(list.pairs);
    node_set_free(&list.nodes);
    buffer_free(&list.added);
    buffer_free(&list.removed);
    return ok;
}

static bool read_end(const struct edit_request *request, uint64_t *end, struct error *err)
{
    struct lines lines = {.rest = request->text};
    struct span line = request->text;
    if (lines_next_filled(&lines, &line) && !text_blank(lines.rest))
        return error_set(err, EINVAL, "%s is more than one line; write one end of the edge",
                         QUOTE(request->text.data, request->text.size));
    struct id_parser node_ids = id_parser_for(request->graph, SCOPE_NODES, request->rules);
    bool ok = id_parser_end(&node_ids, line, end, err);
    id_parser_free(&node_ids);
    return ok;
}

/* `end` is the one that was written. Loads no set of all nodes. */
static bool check_rewired(const struct graph *graph, struct endpoints pair, struct endpoints old,
                          uint64_t end, struct error *err)
{
    if (graph->scopes[SCOPE_NODES].ids)
        return node_set_joins(&(struct node_set){.named = graph}, pair, &old, err);
    bool is_node = false;
    return same_pair(pair, old) || (graph_has(graph, SCOPE_NODES, end, &is_node, err) &&
                                    (is_node || refuse_endpoint(end, err)));
}

bool apply_endpoint(struct graph *work, const struct edit_request *request, struct error *err)
{
    uint64_t slot = request->target->slot;
    if (!id_require(work, SCOPE_EDGES, slot, err))
        return false;
    struct block *block = column_block(work->endpoints, (size_t)(slot / BLOCK_ROWS), err);
    if (!block)
        return false;
    struct endpoints pair = endpoints_of_row(block, row_of(slot));
    release(block);
    uint64_t *end = request->target->form == FORM_SOURCE ? &pair.source : &pair.target;
    const struct endpoints old = pair;
    if (text_blank(request->text))
        return *end == NO_ENDPOINT || refuse_emptying(err, "write the id of a node");
    if (!read_end(request, end, err) || !check_rewired(work, pair, old, *end, err))
        return refusal_at(err, 1);
    return set_pairs(work, slot, &pair, 1, err);
}
