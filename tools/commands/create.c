#include "formats/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"

#include <stdlib.h>

static int run_create(const struct arguments *arguments)
{
    const char *path = arguments->operands[0];
    struct error err;
    const struct format *format = format_for_new(arguments->format, path, format_can_create, &err);
    if (!format)
        return wrong_usage(arguments->command, &err);
    struct graph *graph = graph_new(arguments->directed, &err);
    bool ok = graph && source_create(path, format, graph, &err);
    release(graph);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command create_command = {
    .name = "create",
    .synopsis = "create [--directed] [--format F] DEST",
    .summary = "Make an empty graph.",
    .details = "The format is F or that of DEST's extension. An existing file is never replaced.\n"
               "A second extension .gz, .zst, .xz or .bz2 compresses DEST, as in g.graphml.gz.\n",
    .formats = format_can_create,
    .takes = TAKES_DIRECTED | TAKES_FORMAT,
    .min_operands = 1,
    .max_operands = 1,
    .run = run_create,
};
