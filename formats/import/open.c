#include "formats/import/open.h"

#include "model/base/held_notices.h"

#include <errno.h>

#define OF_CONVERT " (with `heliosfs convert`)"

void import_describe(const struct container *container, struct buffer *out)
{
    buffer_printf(out, "compression: %s\n", container_compression(container));
}

/* An import advises options that the command at hand does not have. */
static const char *ending_for(const char *message)
{
    return strstr(message, " --") && !strstr(message, "`heliosfs convert`") ? OF_CONVERT : "";
}

static void pass_on(void *context, const char *message)
{
    notice(context, "%s%s", message, ending_for(message));
}

/* The guesses about a file that is then refused are of no interest. */
static struct graph *read_graph(const struct format *format, const struct file *file,
                                const struct import_opening *opening, const struct notices *notices,
                                struct error *err)
{
    struct held_notices held = {0};
    struct import_options options = {
        .target = &import_rules, .opening = opening, .notices = held_notices_open(&held)};
    struct buffer bytes = {0};
    struct graph *graph =
        file_read_range(file, 0, file->size, &bytes, err)
            ? format->import((struct import_file){file->name, buffer_span(&bytes)},
                             (struct import_file){0}, &options, err)
            : NULL;
    buffer_free(&bytes);
    held_notices_release(&held, graph ? &(struct notices){pass_on, (void *)notices} : NULL);
    if (!graph && err->code == EINVAL) {
        struct error refusal = *err;
        error_set(err, EIO, "%s%s", refusal.message, ending_for(refusal.message));
    }
    return graph;
}

static void destroy(void *container)
{
    container_destroy(container);
}

struct container *import_open(const struct format *format, struct file *file,
                              const struct import_opening *opening, const struct notices *notices,
                              struct error *err)
{
    struct graph *graph = read_graph(format, file, opening, notices, err);
    struct container *container = graph ? shared_new(sizeof *container, destroy, err) : NULL;
    if (!container) {
        release(graph);
        return NULL;
    }
    container->format = format;
    container->file = retain(file);
    container->graph = graph;
    return container;
}
