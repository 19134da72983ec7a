#include "model/edit/working_copy.h"

static bool same_elements(const struct elements *a, const struct elements *b)
{
    if (a->present != b->present || a->ids != b->ids || a->attribute_count != b->attribute_count)
        return false;
    for (size_t i = 0; i < a->attribute_count; i++) {
        if (a->attributes[i].column != b->attributes[i].column ||
            strcmp(a->attributes[i].name, b->attributes[i].name) != 0)
            return false;
    }
    return true;
}

static bool same_graph(const struct graph *a, const struct graph *b)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        if (!same_elements(&a->scopes[scope], &b->scopes[scope]))
            return false;
    }
    return a->directed == b->directed && a->endpoints == b->endpoints;
}

struct graph *working_copy_finish(struct graph *work, const struct graph *graph, bool ok)
{
    if (ok && !same_graph(work, graph))
        return work;
    release(work);
    return ok ? retain(graph) : NULL;
}
