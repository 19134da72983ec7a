#include "fs/fuse/operations.h"
#include "fs/volume/volume.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define IDLE_THREADS 16

static bool add_arguments(struct fuse_args *arguments, const struct volume *volume,
                          const struct mount_options *options, struct error *err)
{
    struct buffer device = {0};
    char *list = NULL;
    buffer_printf(&device, "fsname=%s", source_path(volume->source));
    bool ok = buffer_text(&device) && fuse_opt_add_opt_escaped(&list, device.data) == 0 &&
              fuse_opt_add_opt(&list, "subtype=heliosfs") == 0 &&
              (!options->fuse_options || fuse_opt_add_opt(&list, options->fuse_options) == 0) &&
              (source_writable(volume->source) || fuse_opt_add_opt(&list, "ro") == 0) &&
              fuse_opt_add_arg(arguments, "heliosfs") == 0 &&
              fuse_opt_add_arg(arguments, "-o") == 0 && fuse_opt_add_arg(arguments, list) == 0;
    free(list);
    buffer_free(&device);
    return ok || error_memory(err);
}

/* umount(8) returns before we have rescued the scratch files, and then systemd sends TERM. */
static void ignore_requests_to_end(void)
{
    static const int requests[] = {SIGHUP, SIGINT, SIGTERM};
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        sigaction(requests[i], &(struct sigaction){.sa_handler = SIG_IGN}, NULL);
}

/* libfuse would print its messages itself, with paths in them as they are. */
static const struct notices *library_notices;

PRINTF_LIKE(2, 0)
static void pass_on_message(enum fuse_log_level level, const char *format, va_list arguments)
{
    (void)level;
    char text[512];
    if (vsnprintf(text, sizeof text, format, arguments) <= 0)
        return;
    size_t size = strlen(text);
    notice(library_notices, "%.*s", (int)size - (text[size - 1] == '\n'), text);
}

static bool serve(struct fuse_session *session, const char *mountpoint, struct error *err)
{
    if (fuse_set_signal_handlers(session) != 0)
        return error_errno(err, "cannot handle signals");
    bool ok = fuse_session_mount(session, mountpoint) == 0 ||
              error_set(err, EPERM, "%s: cannot mount here", mountpoint);
    if (ok) {
        /* A positive result is the signal that asked us to stop. */
        int result = fuse_session_loop_mt(
            session, &(struct fuse_loop_config){.max_idle_threads = IDLE_THREADS});
        /* An unmount that overtakes a request is reported as an abort. */
        ok = result >= 0 || result == -ECONNABORTED ||
             error_set(err, -result, "%s: the mount failed: %s", mountpoint, strerror(-result));
        fuse_session_unmount(session);
    }
    ignore_requests_to_end();
    fuse_remove_signal_handlers(session); /* only those that are still its own */
    return ok;
}

bool mount_serve(struct volume *volume, const struct mount_options *options, struct error *err)
{
    struct served served = {tree_new(volume, err), options};
    if (!served.tree)
        return false;
    library_notices = &volume->options.notices;
    fuse_set_log_func(pass_on_message);
    struct fuse_args arguments = FUSE_ARGS_INIT(0, NULL);
    bool ok = add_arguments(&arguments, volume, options, err);
    struct fuse_session *session =
        ok ? fuse_session_new(&arguments, &fuse_operations, sizeof fuse_operations, &served) : NULL;
    if (session) {
        ok = serve(session, options->mountpoint, err);
        fuse_session_destroy(session);
    } else if (ok) {
        ok = error_set(err, EINVAL, "FUSE does not take these mount options");
    }
    fuse_set_log_func(NULL);
    fuse_opt_free_args(&arguments);
    tree_free(served.tree);
    return ok;
}
