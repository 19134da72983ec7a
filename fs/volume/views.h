/* The views that were used last, worked out for the graph as it was then. */
#ifndef FS_VOLUME_VIEWS_H
#define FS_VOLUME_VIEWS_H

#include "fs/paths/root.h"

struct views {
    struct root *top; /* the chain of --view, which comes before any other; may be NULL */
    TAILQ_HEAD(cached_views, cached_view) list; /* the one used last first */
    size_t count;
    size_t bytes;
    struct adjacency *adjacency; /* of the graph whose edges were last searched, or NULL */
};

void views_init(struct views *views);
void views_free(struct views *views);

#define ALL_SCOPES ((1U << SCOPE_COUNT) - 1)

/*
 * What `root` shows of a whole graph. `scopes` has a bit for each scope whose elements have to be
 * right. A bad query or name, or too long a chain, is NAMES_NOTHING.
 */
struct view *views_get(struct views *views, const struct root *root, const struct view *whole,
                       unsigned scopes, struct error *err);
bool views_hold(const struct views *views, const struct root *root);

/* Without a volume: the view of `graph` at a path such as key/label/around/2/Valjean. */
struct view *view_at_path(const struct graph *graph, const char *path, struct error *err);

#endif
