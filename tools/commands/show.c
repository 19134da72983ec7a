/* ls and cat, which differ only in what they show of each path. */
#include "fs/calls/offline.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"

#include <stdlib.h>

static int show(const struct arguments *arguments, bool listing)
{
    struct error err;
    struct volume *volume = settings_open_volume(&arguments->settings, arguments->operands[0],
                                                 SOURCE_READ, &console_notices, &err);
    if (!volume)
        return fail(&err);
    int status = EXIT_SUCCESS;
    if (arguments->count == 1 &&
        !(listing ? offline_list(volume, "", console_sink, NULL, &err)
                  : offline_read(volume, "info", console_sink, NULL, &err)))
        status = fail(&err);
    for (int i = 1; i < arguments->count; i++) {
        const char *path = arguments->operands[i];
        if (listing && i > 1)
            print("\n");
        if (listing && arguments->count > 2)
            print_line("%s:", path);
        if (!(listing ? offline_list : offline_read)(volume, path, console_sink, NULL, &err))
            status = fail(&err);
    }
    volume_close(volume);
    return status;
}

static int run_ls(const struct arguments *arguments)
{
    return show(arguments, true);
}

static int run_cat(const struct arguments *arguments)
{
    return show(arguments, false);
}

const struct command ls_command = {
    .name = "ls",
    .synopsis = "ls [-o OPTION,...] [--view PATH] SOURCE [PATH...]",
    .summary = "List directories of the tree, without FUSE.",
    .details = "PATH defaults to the root. -o list_all also lists by-id and .heliosfs.\n",
    .takes = TAKES_SETTINGS | TAKES_VIEW,
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .run = run_ls,
};

const struct command cat_command = {
    .name = "cat",
    .synopsis = "cat [-o OPTION,...] [--view PATH] SOURCE [PATH...]",
    .summary = "Print files of the tree, without FUSE.",
    .details = "PATH defaults to info. -o cache=SIZE bounds the memory for loaded columns.\n",
    .takes = TAKES_SETTINGS | TAKES_VIEW,
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .run = run_cat,
};
