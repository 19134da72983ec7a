#include "model/view/view.h"

#include <errno.h>
#include <stdlib.h>

static void view_destroy(void *object)
{
    struct view *view = object;
    release(view->parent);
    release(view->graph);
    free(view);
}

struct view *view_whole(const struct graph *graph, struct error *err)
{
    struct view *view = calloc(1, sizeof *view);
    if (!view) {
        error_memory(err);
        return NULL;
    }
    shared_init(&view->shared, view_destroy);
    view->graph = retain(graph);
    return view;
}

struct view *view_new(const struct view *parent, const struct view_step *step,
                      const struct view *earlier, struct error *err)
{
    (void)parent, (void)step, (void)earlier;
    error_set(err, ENOENT, "there is no such view");
    return NULL;
}

const struct graph *view_whole_graph(const struct view *view)
{
    while (view->parent)
        view = view->parent;
    return view->graph;
}

size_t view_bytes(const struct view *view)
{
    return sizeof *view;
}

const char *view_key(const struct view *view)
{
    (void)view;
    return NULL;
}

bool view_explain_name(const struct view *view, const char *spelled, struct buffer *out)
{
    (void)view, (void)spelled, (void)out;
    return false;
}

struct graph *view_extract(const struct view *view, struct error *err)
{
    (void)err;
    return retain(view->graph);
}
