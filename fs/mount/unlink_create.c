#include "fs/mount/unlink_create.h"

#include "fs/mount/open_edit.h"
#include "fs/mount/recent.h"

/* The current graph with a dropped attribute put back; NULL if its rows no longer match. */
static struct snapshot *with_attribute_back(const struct volume *volume,
                                            const struct recent_unlink *unlink)
{
    const struct graph *before = unlink->before->graph;
    enum scope scope = unlink->place.scope;
    const struct attribute *attribute = place_attribute(&unlink->place, before);
    if (unlink->before->origin != volume->now->origin ||
        before->scopes[scope].present != volume->now->graph->scopes[scope].present)
        return NULL;
    struct error ignored;
    struct graph *graph = graph_copy(volume->now->graph, &ignored);
    struct snapshot *snapshot = NULL;
    if (graph && graph_set_attribute(graph, scope, attribute->name, attribute->column, &ignored))
        snapshot = snapshot_new(graph, volume->basis, volume->now->time, &ignored);
    release(graph);
    return snapshot;
}

/* The unlink counts as the draft's first commit, so a refusal takes that back too. */
static void start_recreating(struct tree *tree, struct draft *draft,
                             const struct recent_unlink *unlink, pid_t thread)
{
    struct volume *volume = tree->volume;
    struct snapshot *base = with_attribute_back(volume, unlink);
    open_edit_start(tree, draft, &unlink->place, base ? base : volume->now, thread);
    if (base)
        draft->edit.committed = retain(volume->now->graph);
    else
        draft->edit.like = retain(place_attribute(&unlink->place, unlink->before->graph)->column);
    struct history_step *newest = volume->history.newest;
    if (newest && newest->other == unlink->before)
        newest->author = draft->edit.author;
    release(base);
}

void unlink_create_start(struct tree *tree, struct draft *draft, const struct meaning *meaning,
                         const struct snapshot *base, pid_t thread)
{
    struct recent_unlink *unlink = recent_unlink_of(tree, thread, &meaning->place);
    if (unlink && unlink->before && !meaning->real)
        start_recreating(tree, draft, unlink, thread);
    else
        open_edit_start(tree, draft, &meaning->place, base, thread);
    if (unlink)
        recent_unlink_forget(unlink);
}
