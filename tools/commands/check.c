#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/open_graph.h"

#include <errno.h>
#include <stdlib.h>

static bool check(const char *path, struct error *err)
{
    struct source *source = open_source(path, &console_notices, err);
    if (!source)
        return false;
    const struct container *container = source_container(source);
    bool ok = container_check(container, &console_notices, err);
    if (!ok && err->code == ENOMEM)
        error_prefix(err, "%s: ", path);
    source_close(source);
    return ok;
}

static int run_check(const struct arguments *arguments)
{
    int status = EXIT_SUCCESS;
    for (char **path = arguments->operands; *path; path++) {
        struct error err;
        if (check(*path, &err))
            print_line("%s: ok", *path);
        else
            status = fail(&err);
    }
    return status;
}

const struct command check_command = {
    .name = "check",
    .synopsis = "check SOURCE...",
    .summary = "Read every byte of each graph, and say what is wrong with it.",
    .details = "Exits with 1 if one is damaged. What heliosfs reads but Helios would refuse is\n"
               "only a warning.\n",
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .run = run_check,
};
