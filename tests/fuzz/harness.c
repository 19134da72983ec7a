#include "tests/fuzz/harness.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define CONTEXT_SHOWN 200

struct error failure;

void finding(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("finding: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    abort();
}

bool tracing(void)
{
    return getenv("HELIOSFS_FUZZ_TRACE");
}

static void require_printable(void *context, const char *message)
{
    (void)context;
    if (message[0] == '\0')
        finding("a message is empty");
    for (const char *c = message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            finding("a message has a control byte: %s, after %s", QUOTE(c, strlen(c)),
                    QUOTE(message, (size_t)(c - message)));
}

const struct notices checked_notices = {require_printable, NULL};

void require_refusal(void)
{
    require_printable(NULL, failure.message);
    if (failure.code <= 0 || failure.code == ENOMEM || failure.code == EMFILE ||
        failure.code == ESTALE)
        finding("errno %d is no verdict on the input: %s", failure.code, failure.message);
    if (tracing())
        fprintf(stderr, "refused: %s\n", failure.message);
    failure.message[0] = '\0'; /* so that the next failure has to say something itself */
}

static void show_around(const char *title, struct span text, size_t at)
{
    size_t start = at > CONTEXT_SHOWN ? at - CONTEXT_SHOWN : 0;
    size_t end = text.size - at > CONTEXT_SHOWN ? at + CONTEXT_SHOWN : text.size;
    fprintf(stderr, "%s:\n%.*s\n", title, (int)(end - start), end > 0 ? text.data + start : "");
}

void require_same_text(struct span wanted, struct span got, const char *what)
{
    if (span_equal(wanted, got))
        return;
    size_t at = 0;
    while (at < wanted.size && at < got.size && wanted.data[at] == got.data[at])
        at++;
    show_around("wanted", wanted, at);
    show_around("got", got, at);
    finding("%s differs at byte %zu", what, at);
}

static char work_path[PATH_MAX];

static void remove_work_folder(void)
{
    folder_remove(AT_FDCWD, work_path);
}

const struct folder *work_folder(void)
{
    static struct folder folder = {.descriptor = -1, .name = "work", .writable = true};
    if (folder.descriptor >= 0)
        return &folder;
    const char *base = getenv("TMPDIR");
    (void)snprintf(work_path, sizeof work_path, "%s/heliosfs-fuzz.XXXXXX", base ? base : "/tmp");
    if (!mkdtemp(work_path) || chdir(work_path) != 0 || atexit(remove_work_folder) != 0 ||
        setenv("XDG_STATE_HOME", work_path, 1) != 0 ||
        (folder.descriptor = open(".", O_DIRECTORY | O_CLOEXEC)) < 0)
        finding("cannot make %s: %s", work_path, strerror(errno));
    return &folder;
}

void work_write(const char *path, struct span content)
{
    REQUIRE(folder_write_file(work_folder(), path, content, &failure));
}

void work_remove(const char *path)
{
    int directory = work_folder()->descriptor;
    if (!folder_remove(directory, path) && folder_has(directory, path))
        finding("cannot remove %s: %s", path, strerror(errno));
}
