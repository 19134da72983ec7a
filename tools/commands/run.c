#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/job.h"
#include "tools/cli/mounted.h"
#include "tools/cli/server.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static int not_saved(const struct error *err)
{
    say("nothing was saved: %s", err->message);
    return EXIT_FAILURE;
}

/* `view` is where in the mount the command starts; NULL for its root. */
static bool transact(const struct mounted *mounted, const char *view, struct job *job,
                     struct control_reply *reply, struct error *err)
{
    char start[3 * PATH_MAX];
    (void)snprintf(start, sizeof start, "%s%s%s%s", mounted->point, mounted->inside,
                   view ? "/" : "", view ? view : "");
    if (view && access(start, F_OK) != 0)
        return error_errno(err, "--view %s", QUOTE(view, strlen(view)));
    if (!mounted_ask(mounted, CONTROL_BEGIN, reply, err))
        return false;
    if (job->interactive)
        say("this shell edits %s; `exit 0` saves, `exit 1` changes nothing", mounted->source);
    if (job_run(job, start, err))
        return mounted_ask(mounted, CONTROL_COMMIT, reply, err);
    /* Closing the descriptor would do it too, but not before we return. */
    struct error failure;
    if (!mounted_ask(mounted, CONTROL_ABANDON, reply, &failure))
        fail(&failure);
    return false;
}

/* The daemon of somebody else's mount cannot reach our standard error. */
static void repeat_refusals(const struct mounted *mounted, struct span before)
{
    struct buffer after = {0};
    struct error unused;
    if (mounted_read(mounted, ".heliosfs/errors", &after, &unused) && after.size > 0) {
        bool grew =
            after.size >= before.size && span_equal(before, (struct span){after.data, before.size});
        size_t start = grew ? before.size : 0;
        fwrite(after.data + start, 1, after.size - start, stderr);
    }
    buffer_free(&after);
}

static int run_in_mount(const struct mounted *mounted, const char *view, struct job *job)
{
    struct buffer refusals = {0};
    struct error err;
    bool ok = mounted_read(mounted, ".heliosfs/errors", &refusals, &err);
    struct control_reply reply;
    if (ok && !(ok = transact(mounted, view, job, &reply, &err)))
        repeat_refusals(mounted, buffer_span(&refusals));
    if (ok && reply.message[0])
        say("%s", reply.message);
    buffer_free(&refusals);
    return ok ? EXIT_SUCCESS : not_saved(&err);
}

/* The daemon unmounts as it ends. The rest is for one that crashed. */
static void end_temporary_mount(pid_t daemon, const char *point)
{
    if (daemon > 0 && kill(daemon, SIGTERM) == 0)
        (void)waitpid(daemon, NULL, 0);
    struct error err;
    if (rmdir(point) == 0 || errno == ENOENT)
        return;
    if (unmount(point, true, &err))
        (void)rmdir(point);
    else
        fail(&err);
}

static int run_in_temporary_mount(const char *source, const struct settings *settings,
                                  struct job *job)
{
    const char *folder = getenv("TMPDIR");
    char point[PATH_MAX];
    (void)snprintf(point, sizeof point, "%s/heliosfs-XXXXXX",
                   folder && folder[0] == '/' ? folder : "/tmp");
    struct error err;
    if (!mkdtemp(point)) {
        error_errno(&err, "cannot make the mount point %s", point);
        return fail(&err);
    }
    job->spared = server_start(&(struct server){source, point, settings, .temporary = true});
    if (job->spared < 0) {
        end_temporary_mount(0, point);
        return EXIT_FAILURE;
    }
    struct mounted mounted;
    bool ok = mounted_at(&mounted, point, &err) && mounted_alive(&mounted, &err) &&
              transact(&mounted, NULL, job, &(struct control_reply){0}, &err);
    mounted_close(&mounted);
    end_temporary_mount(job->spared, point);
    return ok ? EXIT_SUCCESS : not_saved(&err);
}

static int run_run(const struct arguments *arguments)
{
    const char *path = arguments->operands[0];
    struct job job = {.words = arguments->operands + 1};
    struct error err;
    if (job.words[0] && strcmp(job.words[0], "--") == 0) {
        job.words++;
    } else if (job.words[0] && job.words[0][0] == '-') {
        error_set(&err, EINVAL, "options go before the source");
        return wrong_usage(arguments->command, &err);
    }
    char *shell[] = {getenv("SHELL"), NULL};
    if (!shell[0] || !shell[0][0])
        shell[0] = "/bin/sh";
    if (!job.words[0]) {
        job.words = shell;
        job.interactive = isatty(STDIN_FILENO);
    }
    struct mounted mounted;
    if (!mounted_for(&mounted, path, &err))
        return fail(&err);
    job_hold_signals(&job);
    int status = mounted.root >= 0 ? run_in_mount(&mounted, arguments->settings.view, &job)
                                   : run_in_temporary_mount(path, &arguments->settings, &job);
    mounted_close(&mounted);
    return status;
}

const struct command run_command = {
    .name = "run",
    .synopsis = "run [-o OPTION,...] [--view PATH] SOURCE|MOUNTPOINT [-- COMMAND...]",
    .summary = "Run a command in the tree as one transaction.",
    .details =
        "The graph is saved once if COMMAND exits with 0 and no edit was refused; otherwise\n"
        "nothing changes. Meanwhile other writers get EBUSY. COMMAND defaults to $SHELL.\n"
        "It starts in the root of the tree, and $OLDPWD is where you were.\n"
        "A source that is not mounted gets a temporary mount, with the options list_all,\n"
        "nobackup, cache=SIZE and undo=SIZE of -o.\n",
    .takes = TAKES_SETTINGS | TAKES_VIEW | TAKES_COMMAND,
    .min_operands = 1,
    .max_operands = ANY_NUMBER,
    .run = run_run,
};
