#include "formats/gt/layout.h"

#include <stdlib.h>

static void layout_destroy(void *object)
{
    struct layout *layout = object;
    for (size_t i = 0; i < layout->property_count; i++) {
        free(layout->properties[i].name);
        free(layout->properties[i].offsets);
    }
    free(layout->properties);
    buffer_free(&layout->places);
    buffer_free(&layout->comment);
    release(layout->order);
    release(layout->file);
    free(layout);
}

struct layout *gt_layout_new(struct error *err)
{
    struct layout *layout = shared_new(sizeof *layout, layout_destroy, err);
    if (layout)
        layout->rows[SCOPE_GRAPH] = 1;
    return layout;
}

const struct layout *gt_layout_of_graph(const struct graph *graph)
{
    const struct shared *state = graph->format_state;
    return state && state->destroy == layout_destroy ? graph->format_state : NULL;
}

/* Lineages are serial numbers, and the columns are made in the order of the properties. */
static int by_lineage(const void *key, const void *item)
{
    uint64_t wanted = *(const uint64_t *)key;
    uint64_t lineage = ((const struct property *)item)->lineage;
    return (wanted > lineage) - (wanted < lineage);
}

const struct property *gt_layout_find(const struct layout *layout, enum scope scope,
                                      const struct column *column)
{
    const struct property *found = layout
                                       ? bsearch(&column->lineage, layout->properties,
                                                 layout->property_count, sizeof *found, by_lineage)
                                       : NULL;
    return found && found->scope == scope ? found : NULL;
}
