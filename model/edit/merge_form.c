/* nodes/merge: each line names a node to keep, and then the nodes to merge into it. */
#include "model/base/lines.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/node_merge.h"
#include "model/values/id_print.h"

#include <errno.h>
#include <stdlib.h>

/* One node. Links hold a slot plus one, so that 0 is none. */
struct link {
    uint32_t into; /* a node that took it, perhaps through others */
    uint32_t next; /* in its group, in the order in which values are taken */
    uint32_t last; /* of the group, in the node that is kept */
};

struct grouping {
    struct id_parser ids;
    struct link *links; /* by slot */
};

/* The node that stands for `slot` after the lines so far. */
static uint32_t keeper_of(struct link *links, uint32_t slot)
{
    for (; links[slot].into; slot = links[slot].into - 1) {
        uint32_t further = links[links[slot].into - 1].into;
        if (further)
            links[slot].into = further;
    }
    return slot;
}

static bool join(struct grouping *grouping, uint32_t kept, uint32_t gone, struct error *err)
{
    struct link *links = grouping->links;
    uint32_t taker = keeper_of(links, gone);
    if (taker == kept)
        return true;
    if (taker != gone) {
        const struct elements *nodes = &grouping->ids.graph->scopes[SCOPE_NODES];
        return error_set(err, EINVAL,
                         "node %s cannot go into both %s and %s; to merge all three, put them on "
                         "one line, with the one to keep first",
                         id_excerpt(nodes, gone).text, id_excerpt(nodes, taker).text,
                         id_excerpt(nodes, kept).text);
    }
    links[gone].into = kept + 1;
    links[links[kept].last ? links[kept].last - 1 : kept].next = gone + 1;
    links[kept].last = links[gone].last ? links[gone].last : gone + 1;
    return true;
}

/* Takes the next id off the line. Gives NO_ELEMENT at its end. */
static bool next_node(struct id_parser *nodes, struct span *line, uint64_t *slot, struct error *err)
{
    *slot = NO_ELEMENT;
    while (line->size > 0) {
        /* A string id may have spaces in it, so only numbers can be parted by them. */
        struct span id = nodes->reader.ids ? text_cut(line, '\t') : text_word(line);
        if (text_blank(id))
            continue;
        return id_parser_require(nodes, id, slot, err);
    }
    return true;
}

/* For a line with an id that was refused. */
static bool explain_separator(const struct id_parser *nodes, struct span line, struct error *err)
{
    bool several = text_has(line, ',') || text_has(line, ';') ||
                   (nodes->reader.ids && text_has(text_trim(line), ' '));
    return err->code == EINVAL && several && !text_has(line, '\t') &&
           error_prefix(err, "this line has no tab between its ids, and ");
}

bool merge_line_check(struct id_parser *nodes, struct span line, struct error *err)
{
    for (struct span rest = line; rest.size > 0;) {
        if (!next_node(nodes, &rest, &(uint64_t){0}, err))
            return explain_separator(nodes, line, err);
    }
    return true;
}

static bool read_line(struct grouping *grouping, struct span line, struct error *err)
{
    uint64_t first;
    uint64_t other;
    struct span rest = line;
    if (line.data[0] == '\t')
        return error_set(err, EINVAL, "the first cell is empty; name the node to keep there");
    bool ok = next_node(&grouping->ids, &rest, &first, err);
    while (ok && (ok = next_node(&grouping->ids, &rest, &other, err)) && other != NO_ELEMENT) {
        if (!join(grouping, keeper_of(grouping->links, (uint32_t)first), (uint32_t)other, err))
            return false;
    }
    return ok || explain_separator(&grouping->ids, line, err);
}

static bool read_groups(const struct graph *graph, struct span text, struct node_groups *groups,
                        struct error *err)
{
    uint64_t slots = graph->scopes[SCOPE_NODES].slots;
    struct link *links = array_new(slots, sizeof *links, err);
    struct grouping grouping = {id_parser_for(graph, SCOPE_NODES, NULL), links};
    struct lines lines = {.rest = text};
    bool ok = links != NULL;
    for (struct span line; ok && lines_next_filled(&lines, &line);)
        ok = read_line(&grouping, line, err) || refusal_at(err, lines.number);
    for (uint32_t kept = 0; ok && kept < slots; kept++) {
        for (uint32_t at = links[kept].into ? 0 : links[kept].next; at; at = links[at - 1].next)
            buffer_add(&groups->mergers, &(struct merger){kept, at - 1}, sizeof(struct merger));
    }
    id_parser_free(&grouping.ids);
    free(links);
    return ok && buffer_ok(&groups->mergers, err);
}

bool node_groups_parse(const struct graph *graph, struct span text, struct node_groups *groups,
                       struct error *err)
{
    struct buffer storage = {0};
    bool ok = lines_decode(text, &storage, &text, err) && read_groups(graph, text, groups, err);
    buffer_free(&storage);
    return ok;
}

bool apply_merge(struct graph *work, const struct edit_request *request, struct error *err)
{
    struct node_groups groups = {0};
    bool ok = read_groups(request->graph, request->text, &groups, err) &&
              node_groups_merge(work, &groups, request->rules, err);
    buffer_free(&groups.mergers);
    return ok;
}
