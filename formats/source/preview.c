/* What a save would write, in a file that has no name. */
#include "formats/registry.h"
#include "formats/source/internal.h"

#include <errno.h>
#include <fcntl.h>

/* Beside the source if it can be, where there is room for it and copies can be reflinks. */
static struct output *preview_output(const struct source *source, struct error *err)
{
    const struct location *location = &source->location;
    int descriptor =
        openat(location->directory, ".", O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
    return descriptor < 0 ? output_in_memory(location->shown, err)
                          : output_new(descriptor, location->shown, err);
}

struct container *source_preview(struct source *source, const struct container *basis,
                                 const struct graph *graph, struct error *err)
{
    const struct format *format = (basis ? basis : source->container)->format;
    if (source->is_directory) {
        basis = basis ? basis : source->container;
        return format->directory->preview ? format->directory->preview(basis, graph, err)
                                          : retain(basis);
    }
    struct output *output = preview_output(source, err);
    struct container *preview = output ? format->save(basis, graph, output, err) : NULL;
    output_free(output);
    return preview;
}

static struct container *open_checked(struct file *file, const struct format *format,
                                      struct error *err)
{
    struct container *container = format_open(file, NULL, err);
    if (container && container->format != format)
        error_set(err, EINVAL, "this would turn %s into %s; an edit never changes the format",
                  format->name, container->format->name);
    else if (container && container_check(container, NULL, err))
        return container;
    if (err->code == EIO)
        err->code = EINVAL;
    release(container);
    return NULL;
}

struct container *source_preview_chunk(struct source *source, const struct container *basis,
                                       size_t index, struct span content, struct error *err)
{
    struct output *output = preview_output(source, err);
    struct file *file =
        output ? basis->format->replace_chunk(basis, index, content, output, err) : NULL;
    output_free(output);
    struct container *preview = file ? open_checked(file, basis->format, err) : NULL;
    release(file);
    return preview;
}
