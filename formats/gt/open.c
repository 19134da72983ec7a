/* Makes the graph of a file, and its container. */
#include "formats/gt/internal.h"
#include "formats/gt/load.h"
#include "model/graph/attribute_batch.h"

#include <errno.h>
#include <stdlib.h>

static void gt_destroy(void *object)
{
    struct gt *gt = object;
    release(gt->layout);
    container_destroy(&gt->container);
}

struct container *gt_container_new(const struct layout *layout, const struct graph *graph,
                                   struct error *err)
{
    struct gt *gt = shared_new(sizeof *gt, gt_destroy, err);
    if (!gt)
        return NULL;
    gt->layout = retain(layout);
    gt->container.format = &gt_format;
    gt->container.file = retain(layout->file);
    gt->container.graph = retain(graph);
    if (gt_list_chunks(&gt->container, err))
        return &gt->container;
    release(gt);
    return NULL;
}

static bool set_elements(struct graph *graph, const struct layout *layout, struct error *err)
{
    return elements_fill(&graph->scopes[SCOPE_NODES], layout->rows[SCOPE_NODES], err) &&
           elements_fill(&graph->scopes[SCOPE_EDGES], layout->rows[SCOPE_EDGES], err) &&
           graph_take_column(&graph->endpoints, gt_lazy_column(layout, NULL, err));
}

/* Of two properties with one name, the graph has the column of the last. */
static bool refuse_repeats(const struct graph *graph, const struct layout *layout,
                           struct error *err)
{
    for (size_t i = 0; i < layout->property_count; i++) {
        const struct property *property = &layout->properties[i];
        if (graph_attribute(graph, property->scope, property->name)->lineage != property->lineage)
            return gt_damage(&(struct cursor){.file = layout->file}, property->start, err,
                             "two %s properties are called %s; load and save it with graph-tool, "
                             "which keeps one",
                             scope_noun(property->scope),
                             QUOTE(property->name, strlen(property->name)));
    }
    return true;
}

static bool set_attributes(struct graph *graph, struct layout *layout, struct error *err)
{
    struct attribute_batch batches[SCOPE_COUNT] = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < layout->property_count; i++) {
        struct property *property = &layout->properties[i];
        struct column *column = gt_lazy_column(layout, property, err);
        ok = column && batch_set(&batches[property->scope], property->name, column, err);
        property->lineage = column ? column->lineage : 0;
        release(column);
    }
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        ok = batch_finish(&batches[scope], ok, graph, scope, err);
    return ok && refuse_repeats(graph, layout, err);
}

/* graph-tool saves a filtered or reversed graph whole, with properties that say how to show it. */
static void tell_of_filters(const struct graph *graph, const char *file,
                            const struct notices *notices)
{
    static const struct {
        const char *name;
        const char *effect;
    } marks[] = {
        {"_Graph__save__vfilter", "hides some nodes"},
        {"_Graph__save__efilter", "hides some edges"},
        {"_Graph__reversed", "reverses the edges"},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (graph_attribute(graph, SCOPE_GRAPH, marks[i].name))
            notice(notices, "%s: because of %s, graph-tool %s; here the graph is as it is stored",
                   file, marks[i].name, marks[i].effect);
}

struct container *gt_open(struct file *file, const struct notices *notices, struct error *err)
{
    struct layout *layout = gt_layout_read(file, err);
    struct graph *graph = layout ? graph_new(layout->directed, err) : NULL;
    struct container *container = NULL;
    if (graph && set_elements(graph, layout, err) && set_attributes(graph, layout, err)) {
        graph->format_state = retain(layout);
        tell_of_filters(graph, file->name, notices);
        container = gt_container_new(layout, graph, err);
    }
    release(graph);
    release(layout);
    return container;
}
