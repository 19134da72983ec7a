#include "fs/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PROC_TEXT_MAX 4096
#define ANCESTORS_MAX 1024
#define DESCENDANTS_MAX 256
#define STAT_EXIT_CODE_FIELD 52

struct proc_text {
    char text[PROC_TEXT_MAX];
};

static bool read_at(int directory, const char *path, struct proc_text *out)
{
    int descriptor = openat(directory, path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    ssize_t size = read(descriptor, out->text, sizeof out->text - 1);
    close(descriptor);
    out->text[size > 0 ? size : 0] = '\0';
    return size > 0;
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

static bool read_proc(pid_t id, const char *file, struct proc_text *out)
{
    struct proc_path path = proc_path(id, file);
    return read_at(AT_FDCWD, path.text, out);
}

static bool field(const struct proc_text *proc, const char *key, int base, uint64_t *value)
{
    const char *found = strstr(proc->text, key);
    if (found)
        *value = strtoull(found + strlen(key), NULL, base);
    return found;
}

/* From `status`: reading `stat` would wait for an exec that is itself waiting for our flush. */
struct process process_of(pid_t thread)
{
    struct process process = {.id = thread};
    struct proc_text status;
    uint64_t value;
    if (!read_proc(thread, "status", &status))
        return process;
    if (field(&status, "\nTgid:", 10, &value))
        process.id = (pid_t)value;
    if (field(&status, "\nPPid:", 10, &value))
        process.parent = (pid_t)value;
    process.exiting = strstr(status.text, "\nThreads:") && !strstr(status.text, "\nVmSize:");
    (void)sscanf(status.text, "Name:\t%31[^\n]", process.name);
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

int process_fatal_signal(const struct process *process)
{
    struct proc_text stat;
    if (!process->exiting || !read_proc(process->id, "stat", &stat))
        return 0;
    const char *at = strrchr(stat.text, ')'); /* the end of field 2, which may hold spaces */
    for (int number = 2; at && number < STAT_EXIT_CODE_FIELD; number++)
        at = strchr(at + 1, ' ');
    return at ? (int)(strtol(at, NULL, 10) & 0x7f) : 0;
}

static DIR *open_proc_directory(pid_t id, const char *name)
{
    struct proc_path path = proc_path(id, name);
    return opendir(path.text);
}

/* fdinfo, unlike a stat of the descriptor, sends no request back to us. */
static int count_descriptors(pid_t id, uint64_t inode, bool writing)
{
    DIR *directory = open_proc_directory(id, "fdinfo");
    if (!directory)
        return id > 0 && errno == ENOENT && access("/proc/self", F_OK) == 0 ? 0 : -1;
    int count = 0;
    for (struct dirent *entry; count >= 0 && (entry = readdir(directory));) {
        struct proc_text info;
        uint64_t number;
        uint64_t flags;
        if (entry->d_name[0] == '.' || !read_at(dirfd(directory), entry->d_name, &info))
            continue;
        if (!field(&info, "\nino:", 10, &number) || !field(&info, "\nflags:", 8, &flags))
            count = -1; /* before Linux 5.14 */
        else if (number == inode && ((flags & O_ACCMODE) != O_RDONLY) == writing)
            count++;
    }
    closedir(directory);
    return count;
}

int process_writers(pid_t id, uint64_t inode)
{
    return count_descriptors(id, inode, true);
}

int process_readers(pid_t id, uint64_t inode)
{
    return count_descriptors(id, inode, false);
}

static size_t add_children(pid_t id, pid_t *found, size_t count)
{
    DIR *threads = open_proc_directory(id, "task");
    if (!threads)
        return count;
    for (struct dirent *entry; (entry = readdir(threads));) {
        char path[sizeof entry->d_name + sizeof "/children"];
        struct proc_text children;
        (void)snprintf(path, sizeof path, "%s/children", entry->d_name);
        if (entry->d_name[0] == '.' || !read_at(dirfd(threads), path, &children))
            continue;
        char *at = children.text;
        for (long child; count < DESCENDANTS_MAX && (child = strtol(at, &at, 10)) > 0;)
            found[count++] = (pid_t)child;
    }
    closedir(threads);
    return count;
}

bool process_descendant_writes(pid_t id, uint64_t inode)
{
    pid_t found[DESCENDANTS_MAX];
    size_t count = add_children(id, found, 0);
    for (size_t i = 0; i < count; i++) {
        if (process_writers(found[i], inode) > 0)
            return true;
        count = add_children(found[i], found, count);
    }
    return false;
}
