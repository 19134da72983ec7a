#include "fs/callers/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define READ_SIZE 4096
#define ANCESTORS_MAX 1024
#define STAT_EXIT_CODE_FIELD 52
#define SIGNAL_BIT(number) ((uint64_t)1 << ((number)-1))

/* All of the file, since a list of groups or children has no bound. NULL if there is none. */
static const char *read_at(int directory, const char *path, struct buffer *text)
{
    int descriptor = openat(directory, path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    text->size = 0;
    ssize_t count = -1;
    for (char *room; (room = buffer_room(text, READ_SIZE)); text->size += (size_t)count) {
        if ((count = read(descriptor, room, READ_SIZE)) <= 0)
            break;
    }
    close(descriptor);
    return count == 0 && text->size > 0 ? buffer_text(text) : NULL;
}

struct proc_path {
    char text[64];
};

static struct proc_path proc_path(pid_t id, const char *file)
{
    struct proc_path path;
    (void)snprintf(path.text, sizeof path.text, "/proc/%d/%s", id, file);
    return path;
}

static const char *read_proc(pid_t id, const char *file, struct buffer *text)
{
    struct proc_path path = proc_path(id, file);
    return read_at(AT_FDCWD, path.text, text);
}

static DIR *open_proc_directory(pid_t id, const char *name)
{
    struct proc_path path = proc_path(id, name);
    return opendir(path.text);
}

static uint64_t field(const char *text, const char *key, int base)
{
    const char *found = strstr(text, key);
    return found ? strtoull(found + strlen(key), NULL, base) : 0;
}

/* From `status`: reading `stat` would wait for an exec that is itself waiting for our flush. */
struct process process_of(pid_t thread)
{
    struct process process = {.id = thread};
    struct buffer text = {0};
    const char *status = read_proc(thread, "status", &text);
    if (status) {
        process.id = (pid_t)field(status, "\nTgid:", 10);
        process.parent = (pid_t)field(status, "\nPPid:", 10);
        process.exiting = strstr(status, "\nThreads:") && !strstr(status, "\nVmSize:");
        /* A thread may have a name of its own. */
        if (process.id == thread || (status = read_proc(process.id, "status", &text)))
            (void)sscanf(status, "Name:\t%31[^\n]", process.name.text);
    }
    buffer_free(&text);
    return process;
}

bool process_descends_from(pid_t thread, pid_t ancestor)
{
    for (int depth = 0; thread != ancestor && thread > 0 && depth < ANCESTORS_MAX; depth++) {
        struct process process = process_of(thread);
        thread = process.id == ancestor ? ancestor : process.parent;
    }
    return thread == ancestor;
}

void process_add_children(pid_t id, struct buffer *children)
{
    DIR *threads = open_proc_directory(id, "task");
    if (!threads)
        return;
    struct buffer text = {0};
    for (struct dirent *entry; (entry = readdir(threads));) {
        char path[sizeof entry->d_name + sizeof "/children"];
        (void)snprintf(path, sizeof path, "%s/children", entry->d_name);
        if (entry->d_name[0] == '.' || !read_at(dirfd(threads), path, &text))
            continue;
        char *at = text.data;
        for (pid_t child; (child = (pid_t)strtol(at, &at, 10)) > 0;)
            buffer_add(children, &child, sizeof child);
    }
    buffer_free(&text);
    closedir(threads);
}

int process_wait_status(pid_t thread)
{
    struct buffer text = {0};
    const char *stat = read_proc(thread, "stat", &text);
    const char *at = stat ? strrchr(stat, ')') : NULL; /* ends field 2, which may hold spaces */
    for (int number = 2; at && number < STAT_EXIT_CODE_FIELD; number++)
        at = strchr(at + 1, ' ');
    int status = at ? (int)strtol(at, NULL, 10) : 0;
    buffer_free(&text);
    return status;
}

/* A signal that kills without a core dump shows as a pending SIGKILL on every thread. */
bool process_is_interrupted(pid_t thread)
{
    const uint64_t stopping = SIGNAL_BIT(SIGKILL) | SIGNAL_BIT(SIGINT) | SIGNAL_BIT(SIGQUIT);
    struct buffer text = {0};
    const char *status = read_proc(thread, "status", &text);
    uint64_t pending = 0;
    if (status)
        pending = (field(status, "\nSigPnd:", 16) | field(status, "\nShdPnd:", 16)) &
                  ~field(status, "\nSigBlk:", 16);
    buffer_free(&text);
    return pending & stopping;
}

static void count_descriptor(struct descriptors *found, const char *number, uint64_t flags)
{
    if ((flags & O_ACCMODE) == O_RDONLY) {
        found->readers++;
        return;
    }
    found->writers++;
    found->inheritable |= !(flags & O_CLOEXEC);
    found->is_output |= strcmp(number, "1") == 0;
}

/* fdinfo, unlike a stat of the descriptor, sends no request back to us. */
struct descriptors process_descriptors(pid_t id, uint64_t inode)
{
    struct descriptors found = {0};
    DIR *directory = open_proc_directory(id, "fdinfo");
    if (!directory) {
        bool gone = id > 0 && (errno == ENOENT || errno == ESRCH);
        found.unknown = !gone || access("/proc/self", F_OK) != 0;
        return found;
    }
    struct buffer text = {0};
    for (struct dirent *entry; !found.unknown && (entry = readdir(directory));) {
        if (entry->d_name[0] == '.' || !read_at(dirfd(directory), entry->d_name, &text))
            continue;
        found.unknown = !strstr(text.data, "\nino:"); /* before Linux 5.14 */
        if (field(text.data, "\nino:", 10) == inode)
            count_descriptor(&found, entry->d_name, field(text.data, "\nflags:", 8));
    }
    buffer_free(&text);
    closedir(directory);
    return found;
}

static uint64_t pipe_at(int directory, const char *link)
{
    char target[64] = "";
    if (readlinkat(directory, link, target, sizeof target - 1) < 0 || target[0] == '/')
        return 0;
    return field(target, "pipe:[", 10);
}

void process_add_output_pipes(pid_t id, bool spare_ones, struct buffer *pipes)
{
    DIR *directory = open_proc_directory(id, "fd");
    for (struct dirent *entry; directory && (entry = readdir(directory));) {
        long number = strtol(entry->d_name, NULL, 10);
        bool counts = number == STDOUT_FILENO || (spare_ones && number > STDERR_FILENO);
        uint64_t pipe = counts ? pipe_at(dirfd(directory), entry->d_name) : 0;
        if (pipe != 0 && process_descriptors(id, pipe).writers > 0)
            buffer_add(pipes, &pipe, sizeof pipe);
    }
    if (directory)
        closedir(directory);
}
