#include "tools/command.h"
#include "tools/console.h"
#include "tools/mounted.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A daemon goes on for as long as a bind mount or another namespace shows its tree. */
#define DAEMON_WAIT_MS 30000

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
    mounted_close(&mounted);
    /* Our own working directory must not be what keeps it busy. */
    bool ok = (chdir("/") == 0 || error_errno(&err, "/")) && unmount(mounted.point, dead, &err);
    if (daemon.fd >= 0) {
        if (ok && poll(&daemon, 1, DAEMON_WAIT_MS) == 0)
            say("%s: unmounted, but its daemon (process %d) still runs; look for a bind mount",
                mounted.point, mounted.daemon);
        close(daemon.fd);
    }
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command umount_command = {
    .name = "umount",
    .synopsis = "umount MOUNTPOINT",
    .summary = "Unmount, and wait for the daemon to end.",
    .details = "Also clears a mount whose daemon has died. Every edit is saved when it is made,\n"
               "so `fusermount3 -u` loses nothing either.\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_umount,
};
