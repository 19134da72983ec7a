#include "formats/format.h"

#include "model/base/printable.h"

#include <stdlib.h>

void container_destroy(struct container *container)
{
    release(container->file);
    release(container->graph);
    release(container->origin);
    free(container->chunks);
    free(container);
}

void container_describe(const struct container *container, const struct graph *graph,
                        struct buffer *out)
{
    buffer_printf(out, "format: %s\nnodes: %ju\nedges: %ju\ndirected: %s\n",
                  container->format->name, (uintmax_t)graph->scopes[SCOPE_NODES].count,
                  (uintmax_t)graph->scopes[SCOPE_EDGES].count, graph->directed ? "true" : "false");
    size_t start = out->size;
    container->format->describe(container, out);
    printable_make(out, start, PRINTABLE_LINES);
}
