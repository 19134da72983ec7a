#include "model/picture/child.h"

#include "model/base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#define STREAMS 3
#define READ_SIZE 65536

/* Each array is indexed by the child's descriptor, and holds -1 for one that is closed. */
struct child {
    const char *name;
    pid_t process;
    int ours[STREAMS];
    int theirs[STREAMS];
    struct buffer *received[STREAMS];
    struct child_limits limits;
    double deadline;
};

static void close_end(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

static bool open_pipes(struct child *child, struct error *err)
{
    for (int stream = 0; stream < STREAMS; stream++) {
        int ends[2];
        if (pipe2(ends, O_CLOEXEC) != 0)
            return error_errno(err, "cannot run %s", child->name);
        child->ours[stream] = ends[stream == STDIN_FILENO];
        child->theirs[stream] = ends[stream != STDIN_FILENO];
        if (fcntl(child->ours[stream], F_SETFL, O_NONBLOCK) != 0)
            return error_errno(err, "cannot run %s", child->name);
    }
    return true;
}

/* Returns an errno. */
static int spawn_with(struct child *child, const char *const *words,
                      posix_spawn_file_actions_t *actions, posix_spawnattr_t *settings)
{
    sigset_t none;
    sigset_t all;
    sigemptyset(&none);
    sigfillset(&all);
    int code = 0;
    for (int stream = 0; !code && stream < STREAMS; stream++)
        code = posix_spawn_file_actions_adddup2(actions, child->theirs[stream], stream);
    if (code || (code = posix_spawn_file_actions_addclosefrom_np(actions, STREAMS)) ||
        (code = posix_spawnattr_setsigmask(settings, &none)) ||
        (code = posix_spawnattr_setsigdefault(settings, &all)) ||
        (code = posix_spawnattr_setflags(settings, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF)))
        return code;
    return posix_spawnp(&child->process, words[0], actions, settings, (char *const *)words,
                        environ);
}

static bool spawn(struct child *child, const char *const *words, struct error *err)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t settings;
    int code = posix_spawn_file_actions_init(&actions);
    if (!code) {
        if (!(code = posix_spawnattr_init(&settings))) {
            code = spawn_with(child, words, &actions, &settings);
            posix_spawnattr_destroy(&settings);
        }
        posix_spawn_file_actions_destroy(&actions);
    }
    /* Their end of the input stays open here too, so that writing never raises SIGPIPE. */
    close_end(&child->theirs[STDOUT_FILENO]);
    close_end(&child->theirs[STDERR_FILENO]);
    errno = code;
    return !code || error_errno(err, "cannot run %s", child->name);
}

static bool has_time(const struct child *child, struct error *err)
{
    return seconds_now() < child->deadline ||
           error_set(err, ETIMEDOUT, "%s took over %g seconds", child->name, child->limits.seconds);
}

static bool may_retry(const struct child *child, struct error *err)
{
    return errno == EINTR || errno == EAGAIN || error_errno(err, "%s", child->name);
}

static bool send_some(struct child *child, struct span *input, struct error *err)
{
    ssize_t sent = write(child->ours[STDIN_FILENO], input->data, input->size);
    if (sent < 0)
        return may_retry(child, err);
    *input = span_after(*input, (size_t)sent);
    return true;
}

static bool receive_some(struct child *child, int stream, struct error *err)
{
    struct buffer *received = child->received[stream];
    char *room = buffer_room(received, READ_SIZE);
    if (!room)
        return error_memory(err);
    ssize_t count = read(child->ours[stream], room, READ_SIZE);
    if (count < 0)
        return may_retry(child, err);
    if (count == 0)
        close_end(&child->ours[stream]);
    received->size += (size_t)count;
    return received->size <= child->limits.output ||
           error_set(err, EIO, "%s wrote over %zu bytes", child->name, child->limits.output);
}

static bool exchange(struct child *child, struct span input, struct error *err)
{
    bool ok = true;
    while (ok && (child->ours[STDOUT_FILENO] >= 0 || child->ours[STDERR_FILENO] >= 0)) {
        if (input.size == 0)
            close_end(&child->ours[STDIN_FILENO]);
        struct pollfd waits[STREAMS];
        for (int stream = 0; stream < STREAMS; stream++)
            waits[stream] =
                (struct pollfd){child->ours[stream], stream == STDIN_FILENO ? POLLOUT : POLLIN, 0};
        ok = has_time(child, err) && (poll(waits, STREAMS, 100) >= 0 || may_retry(child, err));
        for (int stream = 0; ok && stream < STREAMS; stream++)
            if (waits[stream].revents)
                ok = stream == STDIN_FILENO ? send_some(child, &input, err)
                                            : receive_some(child, stream, err);
    }
    close_end(&child->ours[STDIN_FILENO]);
    return ok;
}

/* Ends it at once unless `ok`. */
static bool finish(const struct child *child, bool ok, struct error *err)
{
    int status = 0; /* and stays so where SIGCHLD is ignored */
    while (waitpid(child->process, &status, WNOHANG) == 0) {
        if (!ok || !(ok = has_time(child, err)))
            kill(child->process, SIGKILL);
        nanosleep(&(struct timespec){.tv_nsec = NANOSECONDS / 1000}, NULL);
    }
    if (!ok || status == 0)
        return ok;
    if (WIFSIGNALED(status))
        return error_set(err, EIO, "%s was ended by signal %d", child->name, WTERMSIG(status));
    const struct buffer *said = child->received[STDERR_FILENO];
    return error_set(err, EIO, "%s failed with status %d%s%s", child->name, WEXITSTATUS(status),
                     said->size > 0 ? ": " : "",
                     said->size > 0 ? QUOTE(said->data, said->size) : "");
}

bool child_run(const char *const *words, struct span input, struct buffer *output,
               struct child_limits limits, struct error *err)
{
    struct buffer complaints = {0};
    struct child child = {
        .name = words[0],
        .ours = {-1, -1, -1},
        .theirs = {-1, -1, -1},
        .received = {NULL, output, &complaints},
        .limits = limits,
        .deadline = seconds_now() + limits.seconds,
    };
    bool ok = open_pipes(&child, err) && spawn(&child, words, err) &&
              finish(&child, exchange(&child, input, err), err);
    for (int stream = 0; stream < STREAMS; stream++) {
        close_end(&child.ours[stream]);
        close_end(&child.theirs[stream]);
    }
    buffer_free(&complaints);
    return ok;
}
