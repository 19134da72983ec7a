#include "fs/volume/views.h"

#include "fs/paths/children.h"
#include "model/base/bounds.h"
#include "model/base/cache.h"

#include <stdlib.h>

/* A view of an earlier graph keeps that graph's memory, so few of those stay. */
#define OUTDATED_VIEWS_MAX 8

struct cached_view {
    TAILQ_ENTRY(cached_view) link;
    struct root *step;
    struct root *base; /* since the steps of --view serve the original and past graphs too */
    struct view *view;
    size_t bytes;
};

void views_init(struct views *views)
{
    *views = (struct views){0};
    TAILQ_INIT(&views->list);
}

static void drop(struct views *views, struct cached_view *cached)
{
    TAILQ_REMOVE(&views->list, cached, link);
    views->count--;
    views->bytes -= cached->bytes;
    release(cached->step);
    release(cached->base);
    release(cached->view);
    free(cached);
}

void views_free(struct views *views)
{
    for (struct cached_view *cached = TAILQ_FIRST(&views->list), *next; cached; cached = next) {
        next = TAILQ_NEXT(cached, link);
        drop(views, cached);
    }
    release(views->top);
    release(views->adjacency);
    cache_set_aside(0);
}

static struct cached_view *find(const struct views *views, const struct root *step,
                                const struct root *base)
{
    struct cached_view *cached = TAILQ_FIRST(&views->list);
    while (cached && (cached->step != step || cached->base != base))
        cached = TAILQ_NEXT(cached, link);
    return cached;
}

bool views_hold(const struct views *views, const struct root *root)
{
    return find(views, root, root_base(root));
}

/* The `in_use` newest stay, whatever their size. */
static void trim(struct views *views, size_t in_use, const struct root *base,
                 const struct graph *graph)
{
    size_t limit = cache_limit() / VIEWS_CACHE_SHARE;
    size_t count = 0;
    size_t bytes = 0;
    size_t outdated = 0;
    for (struct cached_view *cached = TAILQ_FIRST(&views->list), *next; cached; cached = next) {
        next = TAILQ_NEXT(cached, link);
        bool old = cached->base == base && view_whole_graph(cached->view) != graph;
        bytes += cached->bytes;
        if (++count > in_use &&
            (count > VIEWS_CACHED_MAX || bytes > limit || (old && ++outdated > OUTDATED_VIEWS_MAX)))
            drop(views, cached);
    }
    cache_set_aside(views->bytes < limit ? views->bytes : limit);
}

static bool shows(const struct view *view, unsigned scopes)
{
    return view_is_complete(view) || !(scopes & 1U << view->pending);
}

static struct view *take_step(struct views *views, const struct root *step, const struct root *base,
                              const struct view *parent, unsigned scopes, struct error *err)
{
    struct cached_view *cached = find(views, step, base);
    bool current = cached && cached->view->parent == parent;
    if (current && shows(cached->view, scopes)) {
        TAILQ_REMOVE(&views->list, cached, link);
        TAILQ_INSERT_HEAD(&views->list, cached, link);
        return retain(cached->view);
    }
    struct view *view = current ? retain(cached->view)
                                : view_new(parent, &step->step, cached ? cached->view : NULL,
                                           &views->adjacency, err);
    if (view && !shows(view, scopes)) {
        struct view *partial = view;
        view = view_completed(partial, &views->adjacency, err);
        release(partial);
    }
    if (!view && (err->code == ENOENT || err->code == EINVAL))
        err->code = NAMES_NOTHING;
    struct cached_view *fresh = view ? malloc(sizeof *fresh) : NULL;
    if (fresh) {
        *fresh = (struct cached_view){.step = retain(step),
                                      .base = retain(base),
                                      .view = retain(view),
                                      .bytes = view_bytes(view)};
        TAILQ_INSERT_HEAD(&views->list, fresh, link);
        views->count++;
        views->bytes += fresh->bytes;
    }
    if (cached)
        drop(views, cached);
    return view;
}

struct view *views_get(struct views *views, const struct root *root, const struct view *whole,
                       unsigned scopes, struct error *err)
{
    size_t depth = root_depth(root) + root_depth(views->top);
    if (depth == 0)
        return retain(whole);
    if (depth > VIEW_CHAIN_MAX) {
        error_set(err, NAMES_NOTHING, "at most %d views can be chained; join queries with AND",
                  VIEW_CHAIN_MAX);
        return NULL;
    }
    const struct root *steps[VIEW_CHAIN_MAX]; /* the last first */
    size_t count = 0;
    for (const struct root *step = root; step && step->kind == ROOT_VIEW; step = step->parent)
        steps[count++] = step;
    for (const struct root *step = views->top; step; step = step->parent)
        steps[count++] = step;
    const struct root *base = root_base(root);
    struct view *view = retain(whole);
    while (view && count > 0) {
        count--;
        struct view *next =
            take_step(views, steps[count], base, view, count > 0 ? ALL_SCOPES : scopes, err);
        release(view);
        view = next;
    }
    trim(views, depth, base, whole->graph);
    return view;
}

struct view *view_at_path(const struct graph *graph, const char *path, struct error *err)
{
    struct roots roots = {0};
    struct views views;
    views_init(&views);
    struct root *root;
    struct view *whole =
        place_parse_views(&roots, path, &root, err) ? view_whole(graph, err) : NULL;
    struct view *view = whole ? views_get(&views, root, whole, ALL_SCOPES, err) : NULL;
    release(whole);
    views_free(&views);
    roots_free(&roots);
    return view;
}
