/* nodes/ids: an id on each line. */
#include "model/base/lines.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>

struct id_listing {
    struct id_parser parser;
    struct id_set ids;
    uint64_t displaced; /* lines that differ from the old line in their place */
};

static bool read_ids(struct id_listing *listing, const struct elements *nodes, struct span text,
                     struct error *err)
{
    char *present = rows_flatten(nodes->present, 0, err);
    bool ok = present != NULL;
    struct lines lines = {.rest = text};
    struct span line;
    for (uint64_t old = 0; ok && lines_next_filled(&lines, &line); old++) {
        uint64_t slot = 0;
        ok = id_parser_claim(&listing->parser, line, &listing->ids, &slot, err) ||
             refusal_at(err, lines.number);
        while (old < nodes->slots && !present[old])
            old++;
        listing->displaced += old >= nodes->slots || old != slot;
    }
    free(present);
    return ok;
}

static bool copy_values(struct elements *nodes, uint64_t from, const struct buffer *to,
                        struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < nodes->attribute_count; i++) {
        struct column **place = &nodes->attributes[i].column;
        struct block *block = column_block(*place, (size_t)(from / BLOCK_ROWS), err);
        ok = block && rows_assign(place, to, block, row_of(from), err);
        release(block);
    }
    return ok;
}

static bool move_edges(struct graph *work, uint64_t from, uint64_t to, struct error *err)
{
    /* Also those that a view hides, or the node would lose them. */
    const struct elements *edges = &graph_whole(work)->scopes[SCOPE_EDGES];
    char *present = rows_flatten(edges->present, 0, err);
    struct endpoints *pairs = present ? rows_flatten(work->endpoints, 0, err) : NULL;
    for (uint64_t slot = 0; pairs && slot < edges->slots; slot++) {
        if (present[slot] && pairs[slot].source == from)
            pairs[slot].source = to;
        if (present[slot] && pairs[slot].target == from)
            pairs[slot].target = to;
    }
    bool ok = pairs && rows_unflatten(&work->endpoints, pairs, err);
    free(pairs);
    free(present);
    return ok;
}

static bool rename_node(struct graph *work, const struct turnover *turnover,
                        const struct rules *rules, struct error *err)
{
    uint64_t from = slot_list_at(&turnover->removed, 0);
    return structure_add(work, SCOPE_NODES, &turnover->added, rules, err) &&
           copy_values(&work->scopes[SCOPE_NODES], from, &turnover->added, err) &&
           move_edges(work, from, slot_list_at(&turnover->added, 0), err) &&
           structure_hide(work, SCOPE_NODES, &turnover->removed, err);
}

/* With string ids the node stays in its slot, so its values and edges need not move. */
static bool rename_in_place(struct elements *nodes, uint64_t slot, struct span id,
                            struct error *err)
{
    struct row_patch patch = {.old.column = nodes->ids};
    bool ok = id_patch_set(&patch, slot, (struct cell){id.data, id.size, false}, err);
    if (!row_patch_finish(&patch, ok, &nodes->ids, err))
        return false;
    nodes->ids->lineage = next_serial();
    return true;
}

static bool change_nodes(struct graph *work, const struct id_listing *listing,
                         const struct turnover *turnover, const struct rules *rules,
                         struct error *err)
{
    struct elements *nodes = &work->scopes[SCOPE_NODES];
    uint64_t count = nodes->count;
    if (listing->ids.count == 0 && count > 0)
        return refuse_emptying(err, "to remove every node, leave only the header of table.tsv");
    if (turnover->added.size == 0 || turnover->removed.size == 0)
        return turnover_apply(turnover, work, SCOPE_NODES, rules, err) &&
               id_parser_store(&listing->parser, work, err);
    if (listing->ids.count == count && listing->displaced == 1)
        return nodes->ids ? rename_in_place(nodes, slot_list_at(&turnover->removed, 0),
                                            dictionary_at(listing->parser.added, 0).label, err)
                          : rename_node(work, turnover, rules, err);
    /* In a key view's table, another name is another node. */
    bool keyed = graph_whole(work)->scopes[SCOPE_NODES].ids != nodes->ids;
    error_set(err, EINVAL,
              "this both adds and removes ids, so it is unclear which keep their values; change "
              "one line at a time, or edit %s",
              keyed ? "the key's own column in nodes/attrs" : "nodes/table.tsv");
    return refusal_incomplete(err);
}

static bool append_nodes(struct graph *work, const struct edit_request *request, struct error *err)
{
    struct id_parser parser = id_parser_for(request->graph, SCOPE_NODES, request->rules);
    struct id_set ids = {.count = request->graph->scopes[SCOPE_NODES].count};
    struct lines lines = {request->text, lines_left_out(request->graph, request->target)};
    bool ok = true;
    for (struct span line; ok && lines_next_filled(&lines, &line);) {
        uint64_t slot = 0;
        ok = (id_parser_claim(&parser, line, &ids, &slot, err) &&
              check_not_left_out(request->graph, request->target, slot, err)) ||
             refusal_at(err, lines.number);
    }
    struct buffer added = {0};
    id_set_list(&ids, &added);
    ok = ok && structure_add(work, SCOPE_NODES, &added, request->rules, err) &&
         id_parser_store(&parser, work, err);
    buffer_free(&added);
    id_set_free(&ids);
    id_parser_free(&parser);
    return ok;
}

bool apply_node_ids(struct graph *work, const struct edit_request *request, struct error *err)
{
    if (request->target->appended)
        return append_nodes(work, request, err);
    const struct elements *nodes = &work->scopes[SCOPE_NODES];
    struct id_listing listing = {.parser =
                                     id_parser_for(request->graph, SCOPE_NODES, request->rules)};
    struct turnover turnover = {0};
    bool ok = read_ids(&listing, nodes, request->text, err) &&
              turnover_to(&listing.ids, nodes, &turnover, err) &&
              change_nodes(work, &listing, &turnover, request->rules, err);
    id_parser_free(&listing.parser);
    turnover_free(&turnover);
    id_set_free(&listing.ids);
    return ok;
}
