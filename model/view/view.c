#include "model/view/view.h"

#include "model/base/escape.h"
#include "model/edit/ids.h"
#include "model/query/derived.h"
#include "model/query/nearest.h"
#include "model/query/query.h"
#include "model/values/name.h"
#include "model/view/names.h"
#include "model/view/narrow.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static void view_destroy(void *object)
{
    struct view *view = object;
    release(view->parent);
    release(view->graph);
    free(view->key);
    free(view);
}

struct view *view_whole(const struct graph *graph, struct error *err)
{
    struct view *view = shared_new(sizeof *view, view_destroy, err);
    if (view) {
        view->graph = retain(graph);
        view->pending = SCOPE_COUNT;
    }
    return view;
}

static void take_elements(struct graph *graph, const struct graph *from, enum scope scope)
{
    graph_set_column(&graph->scopes[scope].present, from->scopes[scope].present);
    graph->scopes[scope].count = from->scopes[scope].count;
}

static bool same_elements(const struct graph *a, const struct graph *b, enum scope scope)
{
    return a->scopes[scope].present == b->scopes[scope].present &&
           a->scopes[scope].ids == b->scopes[scope].ids;
}

/* Lets the column in `place` share the blocks that are equal, or be `earlier` if all are. */
static bool share_blocks(struct column **place, const struct column *earlier, struct error *err)
{
    struct column *shared = column_copy(*place, err);
    bool ok = shared;
    bool all_equal = (*place)->slots == earlier->slots;
    for (size_t index = 0; ok && index < blocks_for(shared->slots); index++) {
        if (column_block_same(shared, earlier, index))
            continue;
        if (rows_in_block(shared->slots, index) != rows_in_block(earlier->slots, index))
            break;
        struct block *old = column_block(earlier, index, err);
        struct block *now = old ? column_block(shared, index, err) : NULL;
        ok = now;
        if (!ok || !rows_all_equal(old, now))
            all_equal = false;
        else if (!column_share_block(shared, earlier, index))
            column_set_block(shared, index, old);
        release(old);
        release(now);
    }
    if (ok)
        graph_set_column(place, all_equal ? earlier : shared);
    release(shared);
    return ok;
}

static bool share_present(struct view *view, const struct view *earlier, enum scope scope,
                          struct error *err)
{
    struct column **place = &view->graph->scopes[scope].present;
    return !earlier || *place == earlier->graph->scopes[scope].present ||
           share_blocks(place, earlier->graph->scopes[scope].present, err);
}

static bool name_nodes(struct view *view, const char *spelled, const struct view *earlier,
                       struct error *err)
{
    struct graph *graph = view->graph;
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    const struct attribute *key = name_find(nodes, span_of(spelled), true);
    if (!key) {
        error_set(err, ENOENT, "the nodes have no attribute %s", QUOTE(spelled, strlen(spelled)));
        return nearest_suggest_attributes(nodes, span_of(spelled), "see nodes/schema", err);
    }
    free(view->key);
    if (!(view->key = strdup(key->name)))
        return error_memory(err);
    const struct graph *old = earlier ? earlier->graph : NULL;
    if (old && old->scopes[SCOPE_NODES].present == nodes->present &&
        graph_attribute(old, SCOPE_NODES, earlier->key) == key->column &&
        same_elements(old->whole, graph->whole, SCOPE_NODES)) {
        graph_set_column(&nodes->ids, old->scopes[SCOPE_NODES].ids);
        release(graph->shared_names);
        graph->shared_names = retain(old->shared_names);
        return true;
    }
    return names_assign(graph, key->column, err) &&
           (!old || share_blocks(&nodes->ids, old->scopes[SCOPE_NODES].ids, err));
}

static bool find_node(const struct graph *graph, const char *spelled, uint64_t *slot,
                      struct error *err)
{
    struct id_reader ids = {.ids = graph->scopes[SCOPE_NODES].ids};
    bool shown = false;
    bool ok = (ids.ids ? id_reader_find_spelled(&ids, spelled, slot, err)
                       : id_parse(span_of(spelled), slot, err)) &&
              graph_has(graph, SCOPE_NODES, *slot, &shown, err);
    id_reader_free(&ids);
    if (!ok || shown)
        return ok;
    const char *advice = "nodes/ids lists those there are";
    if (!graph->scopes[SCOPE_NODES].ids)
        return error_set(err, ENOENT, "there is no node %" PRIu64 "; %s", *slot, advice);
    struct spelling storage;
    return refuse_unknown_node(graph, name_unspell_bytes(span_of(spelled), &storage), advice, err);
}

static bool choose_around(struct view *view, const struct view_step *step,
                          const struct view *earlier, struct adjacency **adjacency,
                          struct error *err)
{
    const struct graph *parent = view->parent->graph;
    const struct graph *old = earlier ? earlier->parent->graph : NULL;
    if (old && same_elements(old, parent, SCOPE_NODES) && same_elements(old, parent, SCOPE_EDGES) &&
        old->endpoints == parent->endpoints) {
        take_elements(view->graph, earlier->graph, SCOPE_NODES);
        return true;
    }
    uint64_t slot = NO_ELEMENT;
    return find_node(parent, step->name, &slot, err) &&
           narrow_to(view->graph, SCOPE_NODES,
                     nodes_around(parent, slot, step->hops, adjacency, err), err);
}

static bool choose_by_query(struct view *view, enum scope scope, struct span spelled,
                            const struct view *earlier, struct error *err)
{
    const struct graph *parent = view->parent->graph;
    struct buffer query = {0};
    for (size_t at = 0; at < spelled.size; at++) {
        int byte =
            spelled.data[at] == '%' ? hex_pair(spelled.data + at + 1, spelled.size - at - 1) : -1;
        buffer_add_char(&query, (char)(byte < 0 ? spelled.data[at] : byte));
        at += byte < 0 ? 0 : 2;
    }
    bool ok = buffer_text(&query) || error_memory(err);
    if (ok && earlier &&
        query_selects_same(earlier->parent->graph, parent, scope, buffer_span(&query)))
        take_elements(view->graph, earlier->graph, scope);
    else if (ok)
        ok = narrow_to(view->graph, scope, query_select(parent, scope, buffer_span(&query), err),
                       err);
    buffer_free(&query);
    return ok;
}

static bool follow(struct view *view, const struct view *earlier, struct adjacency **adjacency,
                   struct error *err)
{
    enum scope other = view->pending;
    enum scope chosen = other == SCOPE_EDGES ? SCOPE_NODES : SCOPE_EDGES;
    struct graph *graph = view->graph;
    view->pending = SCOPE_COUNT;
    if (earlier && earlier->graph->scopes[chosen].present == graph->scopes[chosen].present &&
        earlier->parent->graph->scopes[other].present == graph->scopes[other].present &&
        earlier->graph->endpoints == graph->endpoints) {
        take_elements(graph, earlier->graph, other);
        return true;
    }
    return (other == SCOPE_EDGES ? narrow_edges_to_nodes(graph, adjacency, err)
                                 : narrow_nodes_to_edges(graph, err)) &&
           share_present(view, earlier, other, err);
}

static bool hide(struct view *view, const struct view_step *step, const struct view *earlier,
                 struct adjacency **adjacency, struct error *err)
{
    enum scope chosen = step->kind == VIEW_WHERE_EDGE ? SCOPE_EDGES : SCOPE_NODES;
    view->hides = true;
    view->pending = chosen == SCOPE_EDGES ? SCOPE_NODES : SCOPE_EDGES;
    /* Where someone has seen the other scope, it is done now, while it can share with that. */
    return (step->kind == VIEW_AROUND
                ? choose_around(view, step, earlier, adjacency, err)
                : choose_by_query(view, chosen, span_of(step->name), earlier, err)) &&
           share_present(view, earlier, chosen, err) &&
           (!earlier || !view_is_complete(earlier) || follow(view, earlier, adjacency, err));
}

/* A view below `parent`, with a private copy of what `like` shows. */
static struct view *view_like(const struct view *like, const struct view *parent, struct error *err)
{
    struct view *view = view_whole(NULL, err);
    if (!view)
        return NULL;
    view->parent = retain(parent);
    view->hides = like->hides;
    view->pending = like->pending;
    if (!(view->graph = graph_copy(like->graph, err)) ||
        (like->key && !(view->key = strdup(like->key)) && !error_memory(err))) {
        release(view);
        return NULL;
    }
    if (!view->graph->whole)
        view->graph->whole = retain(parent->graph);
    return view;
}

struct view *view_new(const struct view *parent, const struct view_step *step,
                      const struct view *earlier, struct adjacency **adjacency, struct error *err)
{
    assert(view_is_complete(parent));
    /* The slots of a graph that was read afresh may stand for other elements. */
    if (earlier && earlier->graph->scopes[SCOPE_NODES].present->lineage !=
                       parent->graph->scopes[SCOPE_NODES].present->lineage)
        earlier = NULL;
    struct view *view = view_like(parent, parent, err);
    if (view && (step->kind == VIEW_KEY ? name_nodes(view, step->name, earlier, err)
                                        : hide(view, step, earlier, adjacency, err)))
        return view;
    release(view);
    return NULL;
}

struct view *view_completed(const struct view *view, struct adjacency **adjacency,
                            struct error *err)
{
    if (view_is_complete(view))
        return retain(view);
    struct view *complete = view_like(view, view->parent, err);
    if (complete && follow(complete, NULL, adjacency, err))
        return complete;
    release(complete);
    return NULL;
}

const struct graph *view_whole_graph(const struct view *view)
{
    return graph_whole(view->graph);
}

size_t view_bytes(const struct view *view)
{
    if (!view->parent)
        return sizeof *view;
    const struct graph *parent = view->parent->graph;
    const struct dictionary *shared = view->graph->shared_names;
    return sizeof *view + graph_bytes_beyond(view->graph, parent) +
           (shared == parent->shared_names ? 0 : dictionary_bytes(shared));
}

bool view_explain_name(const struct view *view, const char *spelled, struct buffer *out)
{
    struct spelling storage;
    struct error reason;
    if (id_check_not_shared(view->graph, name_unspell_bytes(span_of(spelled), &storage), &reason))
        return false;
    buffer_add_text(out, reason.message);
    return true;
}
