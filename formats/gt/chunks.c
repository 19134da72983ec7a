/* Shows the header, the lists of targets and each property as a file of chunks/. */
#include "formats/chunk_name.h"
#include "formats/gt/internal.h"

#include <errno.h>

/* The chunks before those of the properties. */
static const char *const fixed_names[] = {"header", "edges", "property-count"};
#define FIXED COUNT_OF(fixed_names)

static uint64_t chunk_start(const struct layout *layout, size_t index)
{
    if (index < FIXED)
        return (uint64_t[FIXED]){0, layout->lists_start, layout->lists_end}[index];
    index -= FIXED;
    return index < layout->property_count ? layout->properties[index].start : layout->file->size;
}

bool gt_list_chunks(struct container *container, struct error *err)
{
    const struct layout *layout = layout_of(container);
    size_t count = FIXED + layout->property_count;
    if (!(container->chunks = array_new(count, sizeof *container->chunks, err)))
        return false;
    container->chunk_count = count;
    for (size_t i = 0; i < count; i++) {
        struct chunk *chunk = &container->chunks[i];
        if (i < FIXED) {
            chunk_name(chunk, i, count, fixed_names[i]);
        } else {
            const struct property *property = &layout->properties[i - FIXED];
            chunk_name_attribute(chunk, i, count, property->scope, property->name);
        }
        chunk->size = chunk_start(layout, i + 1) - chunk_start(layout, i);
        chunk->writable = true;
    }
    return true;
}

bool gt_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                   size_t size, struct error *err)
{
    return file_read(container->file, chunk_start(layout_of(container), index) + offset, out, size,
                     err);
}

struct file *gt_replace_chunk(const struct container *container, size_t index, struct span content,
                              struct output *output, struct error *err)
{
    const struct layout *layout = layout_of(container);
    if (layout->order && layout->order->edges_moved) {
        error_set(err, EINVAL,
                  "the file has its edges in another order than the mount; mount it again to edit "
                  "a chunk");
        return NULL;
    }
    uint64_t end = chunk_start(layout, index + 1);
    output_copy(output, layout->file, 0, chunk_start(layout, index));
    output_write(output, content.data, content.size);
    output_copy(output, layout->file, end, layout->file->size - end);
    return output_finish(output, err);
}
