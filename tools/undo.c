#include "fs/state_folder.h"
#include "tools/command.h"
#include "tools/console.h"
#include "tools/mounted.h"

#include <errno.h>
#include <stdlib.h>

static bool undo_in_mount(const struct mounted *mounted, struct error *err)
{
    struct control_reply reply;
    if (!mounted_ask(mounted, CONTROL_UNDO, &reply, err))
        return false;
    print_line("%s", reply.message);
    return true;
}

static bool restore_kept(const char *source, struct error *err)
{
    struct state_folder *folder = state_folder_open(source, err);
    bool ok = folder && state_folder_restore(folder, source, &console_notices, err);
    state_folder_close(folder);
    if (ok)
        print_line("restored %s from its kept copy", source);
    return ok;
}

/* A directory that holds neither a mount nor a graph. If nothing is kept of it, `err` stands. */
static bool restore_ruined_directory(const char *source, struct error *err)
{
    struct error failure;
    bool ok = restore_kept(source, &failure);
    if (!ok && failure.code != ENOENT)
        *err = failure;
    return ok;
}

static int run_undo(const struct arguments *arguments)
{
    const char *path = arguments->operands[0];
    struct mounted mounted;
    struct error err;
    bool ok = mounted_for(&mounted, path, &err);
    if (ok)
        ok = mounted.root >= 0 ? undo_in_mount(&mounted, &err) : restore_kept(path, &err);
    else if (err.code == ENODEV)
        ok = restore_ruined_directory(path, &err);
    mounted_close(&mounted);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command undo_command = {
    .name = "undo",
    .synopsis = "undo MOUNTPOINT|SOURCE",
    .summary = "Take back the last edit, or restore the source's kept copy.",
    .details = "While the graph is mounted for writing, each call takes back one more edit.\n"
               "Otherwise each call goes back to an earlier kept copy: one is made before the\n"
               "first edit of a mount that removes anything. What it replaces is kept too.\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_undo,
};
