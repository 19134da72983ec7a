#include "formats/bxnet/common/layout.h"

#include <stdlib.h>

static void destroy_layout(void *object)
{
    struct layout *layout = object;
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        struct stored_scope *stored = &layout->scopes[scope];
        for (size_t i = 0; i < stored->attribute_count; i++)
            release(stored->attributes[i].values.starts);
        free(stored->attributes);
    }
    release(layout->stored);
    release(layout->stream);
    container_destroy(&layout->container);
}

struct layout *bx_layout_new(const struct format *format, struct error *err)
{
    struct layout *layout = shared_new(sizeof *layout, destroy_layout, err);
    if (!layout)
        return NULL;
    layout->container.format = format;
    return layout;
}

bool bx_layout_repeat(struct layout *layout, const struct layout *model, struct error *err)
{
    layout->stored = retain(model->stored);
    layout->frame = model->frame;
    layout->endpoints = model->endpoints;
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct stored_scope *from = &model->scopes[scope];
        struct stored_attribute *attributes = calloc(from->attribute_count + 1, sizeof *attributes);
        if (!attributes)
            return error_memory(err);
        for (size_t i = 0; i < from->attribute_count; i++) {
            attributes[i] = from->attributes[i];
            retain(attributes[i].values.starts);
        }
        layout->scopes[scope] = *from;
        layout->scopes[scope].attributes = attributes;
    }
    return true;
}
