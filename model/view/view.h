/* A view shows part of a graph, or other names for its nodes, as an ordinary graph. */
#ifndef MODEL_VIEW_VIEW_H
#define MODEL_VIEW_VIEW_H

#include "model/graph/adjacency.h"

enum view_kind {
    VIEW_KEY,
    VIEW_WHERE,
    VIEW_WHERE_EDGE,
    VIEW_AROUND,
};

struct view_step {
    enum view_kind kind;
    uint64_t hops;    /* for VIEW_AROUND */
    const char *name; /* the path's last part, still spelled (%XX) */
};

/* Shared and immutable. */
struct view {
    struct shared shared;
    struct view *parent; /* NULL for the whole graph */
    struct graph *graph; /* the parent's slots, with narrower `present` or other node `ids` */
    bool hides;          /* it, or one before it, is a where, where-edge or around */
    char *key;           /* the attribute that names its nodes, or NULL */
    /*
     * A step chooses in one scope, and the other follows by a pass over the edges. Until that is
     * needed, this is the other, which `graph` has as the parent does. Then it is SCOPE_COUNT.
     */
    enum scope pending;
};

static inline bool view_is_complete(const struct view *view)
{
    return view->pending == SCOPE_COUNT;
}

struct view *view_whole(const struct graph *graph, struct error *err);
/*
 * `earlier` is NULL, or the same step on an earlier graph. Its `present` and `ids` columns are
 * shared where they come out equal. A step that names nothing is ENOENT or EINVAL. `parent` is
 * complete, and the result may not be. `adjacency` is as for adjacency_renew.
 */
struct view *view_new(const struct view *parent, const struct view_step *step,
                      const struct view *earlier, struct adjacency **adjacency, struct error *err);
struct view *view_completed(const struct view *view, struct adjacency **adjacency,
                            struct error *err);

/* The graph that the chain starts from. Borrowed. */
const struct graph *view_whole_graph(const struct view *view);
size_t view_bytes(const struct view *view); /* memory of its own, for the cache */
/* Adds why `spelled` names no node of a key view. False if there is nothing to add. */
bool view_explain_name(const struct view *view, const char *spelled, struct buffer *out);
/* For convert: only the elements of a view's graph, with the whole graph's own ids. */
struct graph *view_extract(const struct graph *shown, struct error *err);

#endif
