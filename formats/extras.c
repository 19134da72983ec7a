#include "formats/extras.h"

bool extras_read_chunk(const struct container *container, size_t index, struct buffer *out,
                       struct error *err)
{
    const struct chunk *chunk = &container->chunks[index];
    out->size = 0;
    if (!buffer_room(out, chunk->parts == 0 ? chunk->size : 0))
        return error_memory(err);
    if (chunk->parts == 0) {
        out->size = chunk->size;
        return container->format->read_chunk(container, index, 0, out->data, out->size, err);
    }
    for (size_t part = 0; part < chunk->parts; part++)
        if (!container->format->print_chunk(container, index, part, out, err))
            return false;
    return buffer_ok(out, err);
}
