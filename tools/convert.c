#include "model/convert.h"
#include "formats/registry.h"
#include "tools/command.h"
#include "tools/console.h"

#include <errno.h>
#include <stdlib.h>

static void say_losses(const char *source, struct span losses)
{
    while (losses.size > 0) {
        const char *end = memchr(losses.data, '\n', losses.size);
        size_t size = end ? (size_t)(end - losses.data) : losses.size - 1;
        say("%s: %.*s", source, (int)size, losses.data);
        losses = span_after(losses, size + 1);
    }
}

static bool convert(const struct arguments *arguments, const struct graph *graph,
                    const struct format *format, struct error *err)
{
    const char *path = arguments->operands[1];
    struct conversion conversion = {.rules = format->rules};
    struct graph *converted = convert_graph(graph, &conversion, err);
    bool ok = converted;
    if (ok && conversion.losses.size > 0) {
        say_losses(arguments->operands[0], buffer_span(&conversion.losses));
        ok = arguments->lossy || error_set(err, EINVAL,
                                           "%s: %s cannot hold what is listed above; "
                                           "choose another format, or give --lossy",
                                           path, format->name);
    }
    ok = ok && source_create(path, format, converted, err);
    release(converted);
    buffer_free(&conversion.losses);
    return ok;
}

static int run_convert(const struct arguments *arguments)
{
    struct error err;
    const struct format *format = format_for_new(arguments->format, arguments->operands[1], &err);
    if (!format)
        return wrong_usage(arguments->command, &err);
    struct source *source =
        source_open(arguments->operands[0], SOURCE_READ, &console_notices, &err);
    bool ok = source && convert(arguments, source_container(source)->graph, format, &err);
    source_close(source);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command convert_command = {
    .name = "convert",
    .synopsis = "convert [--format F] [--lossy] SOURCE DEST",
    .summary = "Write a graph in another format.",
    .details = "The format is chosen as for create. What it cannot hold is listed, and refused\n"
               "unless --lossy is given. An existing file is never replaced.\n",
    .takes = TAKES_FORMAT | TAKES_LOSSY,
    .min_operands = 2,
    .max_operands = 2,
    .run = run_convert,
};
