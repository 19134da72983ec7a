#include "tools/cli/server.h"

#include "fs/fuse/serve.h"
#include "tools/cli/console.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <syslog.h>
#include <unistd.h>

#define WITHOUT_FUSE "`heliosfs ls`, `cat` and `put` work without FUSE"

/* A daemon's tie to the command that started it. */
struct launch {
    int channel; /* takes messages to pass on, and then a NUL: the mount works */
    int null;
    bool keeps_stderr;
};

static void log_and_say(void *unused, const char *message)
{
    (void)unused;
    say_and_log(message);
}

static bool check_fuse_device(struct error *err)
{
    if (access("/dev/fuse", R_OK | W_OK) == 0)
        return true;
    if (errno == ENOENT)
        return error_set(err, ENODEV,
                         "/dev/fuse is missing; run `modprobe fuse`, or start the container with "
                         "--device /dev/fuse --cap-add SYS_ADMIN; " WITHOUT_FUSE);
    return error_set(err, EACCES,
                     "you may not use /dev/fuse; ask for `chmod 666 /dev/fuse`; " WITHOUT_FUSE);
}

static bool have_fusermount(void)
{
    const char *path = getenv("PATH");
    for (const char *at = path ? path : ""; *at;) {
        size_t size = strcspn(at, ":");
        char candidate[PATH_MAX];
        (void)snprintf(candidate, sizeof candidate, "%.*s/fusermount3", (int)size, at);
        if (access(candidate, X_OK) == 0)
            return true;
        at += size + (at[size] == ':');
    }
    return access("/bin/fusermount3", X_OK) == 0;
}

static void explain_failed_mount(const struct error *err)
{
    say_and_log(err->message);
    if (geteuid() != 0 && !have_fusermount())
        say("fusermount3 is missing; install the package fuse3; " WITHOUT_FUSE);
}

/* Like mkdir -p. `made` tells whether the last part is new. */
static bool make_mountpoint(const char *path, char resolved[PATH_MAX], bool *made,
                            struct error *err)
{
    (void)snprintf(resolved, PATH_MAX, "%s", path);
    *made = access(path, F_OK) != 0;
    for (char *slash = resolved; *made && *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        (void)mkdir(resolved, 0777); /* if it matters, the last one fails too */
        *slash = '/';
    }
    if (*made && mkdir(path, 0777) != 0 && errno != EEXIST)
        return error_errno(err, "%s: cannot make the mount point", path);
    return realpath(path, resolved) || error_errno(err, "%s", path);
}

/* One of them may be a pipe that somebody waits on. Our own are the ones that close on exec. */
static void close_inherited_descriptors(void)
{
    DIR *listing = opendir("/proc/self/fd");
    if (!listing)
        return;
    for (const struct dirent *item; (item = readdir(listing));) {
        int descriptor = (int)strtol(item->d_name, NULL, 10);
        if (descriptor > STDERR_FILENO && fcntl(descriptor, F_GETFD) == 0)
            close(descriptor);
    }
    closedir(listing);
}

/* Before mounting, so that a helper that libfuse leaves running holds none of the caller's pipes.
 */
static bool detach(struct launch *launch, struct error *err)
{
    close_inherited_descriptors();
    launch->null = open("/dev/null", O_RDWR | O_CLOEXEC);
    if (launch->null < 0 || setsid() < 0 || chdir("/") != 0 ||
        dup2(launch->null, STDIN_FILENO) < 0 || dup2(launch->null, STDOUT_FILENO) < 0 ||
        (!launch->keeps_stderr && dup2(launch->channel, STDERR_FILENO) < 0))
        return error_errno(err, "cannot go into the background");
    return true;
}

static void report_ready(void *context)
{
    const struct launch *launch = context;
    console_never_block();
    if (!launch)
        return;
    if (!launch->keeps_stderr)
        (void)dup2(launch->null, STDERR_FILENO);
    while (write(launch->channel, "", 1) < 0 && errno == EINTR)
        continue;
}

static bool serve_volume(const struct server *server, struct volume *volume, struct launch *launch)
{
    struct error err;
    char mountpoint[PATH_MAX];
    bool made;
    if (!make_mountpoint(server->mountpoint, mountpoint, &made, &err)) {
        fail(&err);
        return false;
    }
    struct mount_options options = {
        .mountpoint = mountpoint,
        .fuse_options = server->settings->fuse_options.data,
        .ready = report_ready,
        .context = launch,
    };
    bool ok = (!launch || detach(launch, &err)) && mount_serve(volume, &options, &err);
    if (!ok)
        explain_failed_mount(&err);
    if (server->temporary || (made && !ok))
        (void)rmdir(mountpoint);
    return ok;
}

static int serve(const struct server *server, struct launch *launch)
{
    static const struct notices notices = {.emit = log_and_say};
    openlog("heliosfs", LOG_PID, LOG_USER);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
    enum source_access access = server->temporary             ? SOURCE_WRITE
                                : server->settings->read_only ? SOURCE_READ
                                                              : SOURCE_WRITE_IF_ABLE;
    struct error err;
    struct settings settings = *server->settings;
    settings.lasting = !server->temporary;
    struct volume *volume = settings_open_volume(&settings, server->source, access, &notices, &err);
    if (!volume)
        return fail(&err);
    int status = EXIT_FAILURE;
    if (!check_fuse_device(&err))
        fail(&err);
    else if (serve_volume(server, volume, launch))
        status = EXIT_SUCCESS;
    volume_close(volume);
    return status;
}

int server_run(const struct server *server)
{
    return serve(server, NULL);
}

static int become_daemon(const struct server *server, pid_t parent, int channel)
{
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    /* libfuse leaves a signal alone if it is ignored, and this one is how we are told to end. */
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    if (server->temporary && (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent))
        return EXIT_FAILURE;
    struct launch launch = {
        .channel = channel,
        .keeps_stderr = server->temporary || isatty(STDERR_FILENO),
    };
    return console_close(serve(server, &launch));
}

static bool relay_until_ready(int channel)
{
    for (;;) {
        char text[4096];
        ssize_t count = read(channel, text, sizeof text);
        if (count < 0 && errno == EINTR)
            continue;
        if (count <= 0)
            return false;
        size_t size = strnlen(text, (size_t)count);
        fwrite(text, 1, size, stderr);
        if (size < (size_t)count)
            return true;
    }
}

static void collect_failed(pid_t daemon)
{
    int status;
    if (waitpid(daemon, &status, 0) == daemon && WIFSIGNALED(status))
        say("the daemon ended before the mount worked: %s", strsignal(WTERMSIG(status)));
}

pid_t server_start(const struct server *server)
{
    int channel[2];
    if (pipe2(channel, O_CLOEXEC) != 0) {
        say("cannot start the daemon: %s", strerror(errno));
        return -1;
    }
    pid_t parent = getpid();
    pid_t daemon = fork();
    if (daemon == 0) {
        close(channel[0]);
        exit(become_daemon(server, parent, channel[1]));
    }
    if (daemon < 0)
        say("cannot start the daemon: %s", strerror(errno));
    close(channel[1]);
    bool ready = daemon > 0 && relay_until_ready(channel[0]);
    close(channel[0]);
    if (daemon > 0 && !ready)
        collect_failed(daemon);
    return ready ? daemon : -1;
}
