/* log, undo, redo and restore: a mount's edits, and the copies kept of a source. */
#include "fs/backup/state_folder.h"
#include "model/base/number.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/mounted.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static bool parse_count(const char *text, const char *what, int64_t *count, struct error *err)
{
    const char *end = text + strlen(text);
    uint64_t value;
    if (number_parse_u64(text, end, &value) != end || value == 0 || value > INT64_MAX)
        return error_set(err, EINVAL, "%s is no %s; give a whole number from 1",
                         QUOTE(text, strlen(text)), what);
    *count = (int64_t)value;
    return true;
}

static bool parse_steps(const struct arguments *arguments, int64_t *steps, struct error *err)
{
    *steps = 1;
    return !arguments->steps || parse_count(arguments->steps, "number of edits", steps, err);
}

static bool travel(const struct mounted *mounted, int64_t steps, struct error *err)
{
    /* A mount made by the first release knows only CONTROL_UNDO. */
    struct control_reply reply = {.count = steps};
    if (!mounted_ask_with(mounted, steps == -1 ? CONTROL_UNDO : CONTROL_TRAVEL, &reply, err))
        return false;
    print_line("%s", reply.message);
    return true;
}

static bool restore(const char *source, uint64_t number, struct error *err)
{
    struct state_folder *folder = state_folder_open(source, err);
    bool ok = folder && state_folder_restore(folder, source, number, &console_notices, err);
    state_folder_close(folder);
    if (ok)
        print_line("restored %s from its kept copy", source);
    return ok;
}

static bool undo_unmounted(const struct arguments *arguments, int64_t steps, struct error *err)
{
    const char *source = arguments->operands[0];
    if (steps == 1)
        return restore(source, UNDO_COPY, err);
    return error_set(
        err, EINVAL,
        "%s: -n counts the edits of a mount; see `heliosfs log` and `heliosfs restore` "
        "for the kept versions",
        source);
}

static int run_undo(const struct arguments *arguments)
{
    struct mounted mounted;
    struct error err;
    struct error failure;
    int64_t steps;
    if (!parse_steps(arguments, &steps, &err))
        return wrong_usage(arguments->command, &err);
    bool ok = mounted_for(&mounted, arguments->operands[0], &err);
    if (ok)
        ok = mounted.root >= 0 ? travel(&mounted, -steps, &err)
                               : undo_unmounted(arguments, steps, &err);
    /* A directory that holds neither a mount nor a graph may be a ruined source. */
    else if (err.code == ENODEV && !(ok = undo_unmounted(arguments, steps, &failure)) &&
             failure.code != ENOENT)
        err = failure;
    mounted_close(&mounted);
    return ok ? EXIT_SUCCESS : fail(&err);
}

static int run_redo(const struct arguments *arguments)
{
    const char *path = arguments->operands[0];
    struct mounted mounted;
    struct error err;
    int64_t steps;
    if (!parse_steps(arguments, &steps, &err))
        return wrong_usage(arguments->command, &err);
    bool ok = mounted_for(&mounted, path, &err) &&
              (mounted.root >= 0 ||
               error_set(&err, ENODEV,
                         "%s: it is not mounted for writing; `heliosfs log` lists its kept "
                         "versions, and `heliosfs restore` puts one back",
                         path)) &&
              travel(&mounted, steps, &err);
    mounted_close(&mounted);
    return ok ? EXIT_SUCCESS : fail(&err);
}

static bool list_kept(const char *source, struct buffer *lines, struct error *err)
{
    struct state_folder *folder = state_folder_open(source, err);
    bool ok = folder && state_folder_list(folder, lines, err);
    state_folder_close(folder);
    return ok;
}

static int run_log(const struct arguments *arguments)
{
    const char *path = arguments->operands[0];
    struct buffer lines = {0};
    struct mounted mounted;
    struct error err;
    bool ok = mounted_for(&mounted, path, &err);
    if (ok && mounted.root >= 0) {
        ok = mounted_read(&mounted, ".heliosfs/log", &lines, &err);
    } else if (ok) {
        ok = list_kept(path, &lines, &err) &&
             (lines.size > 0 || access(path, F_OK) == 0 || error_errno(&err, "%s", path));
        if (ok && lines.size == 0)
            say("%s: no version is kept; one is, before an edit removes something", path);
    } else if (err.code == ENODEV) {
        ok = list_kept(path, &lines, &(struct error){0}) && lines.size > 0;
    }
    ok = ok && console_report(buffer_span(&lines), &err);
    mounted_close(&mounted);
    buffer_free(&lines);
    return ok ? EXIT_SUCCESS : fail(&err);
}

static int run_restore(const struct arguments *arguments)
{
    const char *path = arguments->operands[0];
    struct mounted mounted;
    struct error err;
    int64_t number;
    if (!parse_count(arguments->operands[1], "number of a version", &number, &err))
        return wrong_usage(arguments->command, &err);
    bool ok = mounted_for(&mounted, path, &err) || err.code == ENODEV;
    if (ok && mounted.root >= 0)
        ok = error_set(&err, EBUSY, "%s: it is mounted at %s; use `heliosfs undo`, or unmount it",
                       mounted.source, mounted.point);
    mounted_close(&mounted);
    return ok && restore(path, (uint64_t)number, &err) ? EXIT_SUCCESS : fail(&err);
}

const struct command log_command = {
    .name = "log",
    .synopsis = "log MOUNTPOINT|SOURCE",
    .summary = "List the edits of a mount, or the kept versions of a source.",
    .details = "While the graph is mounted for writing, a line for each edit: its number, time,\n"
               "program and file, and what changed. Otherwise a line for each kept version: its\n"
               "number for `restore`, time, occasion, size and path.\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_log,
};

const struct command undo_command = {
    .name = "undo",
    .synopsis = "undo [-n N] MOUNTPOINT|SOURCE",
    .summary = "Take back the last edit, or restore the source's kept copy.",
    .details =
        "While the graph is mounted for writing, each call takes back one more edit, or N\n"
        "with -n N. Otherwise each call goes back to an earlier kept copy: one is made\n"
        "before the first edit of a mount that removes anything. What it replaces is kept.\n",
    .takes = TAKES_STEPS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run_undo,
};

const struct command redo_command = {
    .name = "redo",
    .synopsis = "redo [-n N] MOUNTPOINT|SOURCE",
    .summary = "Make an undone edit again.",
    .details = "With -n N, so many edits. A new edit ends the redo, and so does unmounting; what\n"
               "was undone is then among the source's kept versions.\n",
    .takes = TAKES_STEPS,
    .min_operands = 1,
    .max_operands = 1,
    .run = run_redo,
};

const struct command restore_command = {
    .name = "restore",
    .synopsis = "restore SOURCE N",
    .summary = "Put back a kept version of a source that is not mounted.",
    .details = "`heliosfs log SOURCE` gives the numbers. The version stays in that list, and what\n"
               "it replaces joins it.\n",
    .min_operands = 2,
    .max_operands = 2,
    .run = run_restore,
};
