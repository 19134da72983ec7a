#include "tools/cli/console.h"

#include "model/base/bounds.h"
#include "model/base/clock.h"
#include "model/base/printable.h"
#include "model/base/progress.h"
#include "tools/cli/outbox.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <syslog.h>
#include <unistd.h>

#define PATIENCE_SECONDS 1.0
#define PAUSE_SECONDS 0.2
#define REDRAW_SECONDS 0.1
#define MESSAGE_SIZE 2048
#define SHOWN_SIZE (4 * MESSAGE_SIZE) /* if every byte is escaped */
#define READ_SIZE ((size_t)1 << 20)
#define ERASE_LINE "\r\033[K"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    double busy_since;
    double idle_since; /* 0 while work is going on */
    double drawn_at;
    bool visible;
} progress;
static int output_failure; /* an errno that nobody has reported yet */

/* Not through stdio, whose lock a stuck write would hold while we exit. */
static void write_to_stderr(const char *text)
{
    for (struct span rest = span_of(text); rest.size > 0;) {
        ssize_t count = write(STDERR_FILENO, rest.data, rest.size);
        if (count < 0 && errno != EINTR)
            return;
        rest = span_after(rest, count < 0 ? 0 : (size_t)count);
    }
}

static void write_to_syslog(const char *text)
{
    syslog(LOG_NOTICE, "%s", text);
}

static struct outbox to_stderr = OUTBOX(write_to_stderr);
static struct outbox to_syslog = OUTBOX(write_to_syslog);

void console_never_block(void)
{
    outbox_start(&to_stderr);
    outbox_start(&to_syslog);
}

static void erase_progress_locked(void)
{
    if (progress.visible)
        outbox_post(&to_stderr, ERASE_LINE);
    progress.visible = false;
}

static void erase_progress(void)
{
    pthread_mutex_lock(&lock);
    erase_progress_locked();
    pthread_mutex_unlock(&lock);
}

static void draw_progress(void *unused, const char *what, uint64_t done, uint64_t total)
{
    (void)unused;
    double now = seconds_now();
    pthread_mutex_lock(&lock);
    /* Steps that follow one another closely count as one piece of work. */
    if (progress.idle_since > 0 && now - progress.idle_since > PAUSE_SECONDS)
        progress.busy_since = now;
    progress.idle_since = done >= total ? now : 0;
    if (done >= total) {
        erase_progress_locked();
    } else if (now - progress.busy_since > PATIENCE_SECONDS &&
               now - progress.drawn_at > REDRAW_SECONDS && !outbox_is_behind(&to_stderr)) {
        char line[MESSAGE_SIZE];
        (void)snprintf(line, sizeof line, ERASE_LINE "heliosfs: %s: %d%%", what,
                       (int)(100 * (double)done / (double)total));
        outbox_post(&to_stderr, line);
        progress.drawn_at = now;
        progress.visible = true;
    }
    pthread_mutex_unlock(&lock);
}

/* Otherwise a source would be opened in their place. Using one still fails, as the caller meant. */
static void fill_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 &&
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY) != stream)
            _exit(EXIT_FAILURE);
}

void console_open(void)
{
    fill_closed_streams();
    progress.busy_since = progress.idle_since = seconds_now();
    const char *terminal = getenv("TERM");
    if (isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0))
        progress_set_listener(draw_progress, NULL);
}

static bool output_failed(struct error *err)
{
    return error_errno(err, "cannot write to standard output");
}

int console_close(int status)
{
    progress_set_listener(NULL, NULL);
    erase_progress();
    outbox_drain(&to_stderr);
    outbox_drain(&to_syslog);
    if (output_failure == 0)
        return status;
    struct error err;
    errno = output_failure;
    output_failed(&err);
    return fail(&err);
}

void say(const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    if (vsnprintf(text, sizeof text, format, arguments) < 0)
        text[0] = '\0';
    va_end(arguments);
    char shown[SHOWN_SIZE];
    printable_copy(shown, sizeof shown, text);
    pthread_mutex_lock(&lock);
    erase_progress_locked();
    char line[SHOWN_SIZE + sizeof "heliosfs: \n"];
    uint64_t dropped = outbox_take_dropped(&to_stderr);
    if (dropped > 0) {
        (void)snprintf(line, sizeof line,
                       "heliosfs: %" PRIu64 " messages were left out while output was stopped\n",
                       dropped);
        outbox_post(&to_stderr, line);
    }
    (void)snprintf(line, sizeof line, "heliosfs: %s\n", shown);
    outbox_post(&to_stderr, line);
    pthread_mutex_unlock(&lock);
}

void say_and_log(const char *message)
{
    char shown[SHOWN_SIZE];
    printable_copy(shown, sizeof shown, message);
    outbox_post(&to_syslog, shown);
    say("%s", message);
}

int fail(const struct error *err)
{
    say("%s", err->message);
    return EXIT_FAILURE;
}

static void say_notice(void *unused, const char *message)
{
    (void)unused;
    say("%s", message);
}

const struct notices console_notices = {.emit = say_notice};

void print(const char *format, ...)
{
    erase_progress();
    va_list arguments;
    va_start(arguments, format);
    if (vdprintf(STDOUT_FILENO, format, arguments) < 0)
        output_failure = errno;
    va_end(arguments);
}

void print_line(const char *format, ...)
{
    char text[PATH_MAX + MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    if (vsnprintf(text, sizeof text, format, arguments) < 0)
        text[0] = '\0';
    va_end(arguments);
    char shown[4 * sizeof text];
    printable_copy(shown, sizeof shown, text);
    print("%s\n", shown);
}

bool console_write(struct span bytes, struct error *err)
{
    erase_progress();
    for (size_t done = 0; done < bytes.size;) {
        ssize_t count = write(STDOUT_FILENO, bytes.data + done, bytes.size - done);
        if (count >= 0)
            done += (size_t)count;
        else if (errno != EINTR)
            return output_failed(err);
    }
    return true;
}

bool console_report(struct span text, struct error *err)
{
    struct buffer shown = {0};
    buffer_add(&shown, text.data, text.size);
    printable_make(&shown, 0, PRINTABLE_LINES);
    bool ok = buffer_ok(&shown, err) && console_write(buffer_span(&shown), err);
    buffer_free(&shown);
    return ok;
}

bool console_sink(void *unused, struct span bytes, struct error *err)
{
    (void)unused;
    return isatty(STDOUT_FILENO) ? console_report(bytes, err) : console_write(bytes, err);
}

bool read_all(int descriptor, const char *name, struct buffer *out, struct error *err)
{
    for (;;) {
        if (out->size > TEXT_BYTES_MAX || !memory_holds(out->size + READ_SIZE))
            return error_set(
                err, EFBIG,
                "%s is over %zu MiB, too much to hold in memory; make the edit in parts", name,
                (size_t)(out->size / MIB));
        char *room = buffer_room(out, READ_SIZE);
        if (!room)
            return error_memory(err);
        ssize_t count = read(descriptor, room, READ_SIZE);
        if (count == 0)
            return true;
        if (count > 0)
            out->size += (size_t)count;
        else if (errno != EINTR)
            return error_errno(err, "cannot read %s", name);
    }
}
