#include "model/base/lines.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/mounted.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A daemon goes on for as long as a bind mount or another namespace shows its tree. */
#define DAEMON_WAIT_MS 30000
#define MESSAGE_PREFIX "heliosfs: "
#define REFUSED_PATH ".heliosfs/refused"

/* Many programs ignore an error from close, so this may be the first that their user hears of it.
 */
static void repeat_refusals(struct span lines, const char *rescued)
{
    if (lines.size == 0)
        return;
    bool kept_text = memmem(lines.data, lines.size, REFUSED_PATH, strlen(REFUSED_PATH));
    say("since the last `heliosfs status`:");
    while (lines.size > 0) {
        struct span line = text_cut(&lines, '\n');
        if (span_starts_with(line, MESSAGE_PREFIX))
            line = span_after(line, strlen(MESSAGE_PREFIX));
        say("%.*s", (int)line.size, line.data);
    }
    if (kept_text && rescued[0])
        say("what was in " REFUSED_PATH " is now in %s", rescued);
}

static int run_umount(const struct arguments *arguments)
{
    struct mounted mounted;
    struct error err;
    if (!mounted_at(&mounted, arguments->operands[0], &err))
        return fail(&err);
    bool dead = mounted.root < 0;
    struct pollfd daemon = {
        .fd = dead ? -1 : (int)syscall(SYS_pidfd_open, mounted.daemon, 0),
        .events = POLLIN,
    };
    struct control_reply reply = {0};
    struct buffer refusals = {0};
    if (!dead && (!mounted_ask(&mounted, CONTROL_HELLO, &reply, &err) ||
                  !mounted_read_refusals(&mounted, reply.count, &refusals, &err)))
        say("%s", err.message);
    mounted_close(&mounted);
    /* Our own working directory must not be what keeps it busy. */
    bool ok = (chdir("/") == 0 || error_errno(&err, "/")) && unmount(mounted.point, dead, &err);
    if (daemon.fd >= 0) {
        if (ok && poll(&daemon, 1, DAEMON_WAIT_MS) == 0)
            say("%s: unmounted, but its daemon (process %d) still runs; look for a bind mount",
                mounted.point, mounted.daemon);
        close(daemon.fd);
    }
    if (ok)
        repeat_refusals(buffer_span(&refusals), reply.message);
    buffer_free(&refusals);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command umount_command = {
    .name = "umount",
    .synopsis = "umount MOUNTPOINT",
    .summary = "Unmount, and wait for the daemon to end.",
    .details =
        "Prints the refusals that `status` has not shown, and clears a mount whose daemon\n"
        "has died. Every edit is saved when it is made, so `fusermount3 -u` loses nothing.\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_umount,
};
