#include "tools/cli/mounted.h"

#include "formats/io/location.h"
#include "formats/registry.h"
#include "tools/cli/console.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <mntent.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <sys/wait.h>
#include <unistd.h>

#define MOUNT_TABLE "/proc/self/mounts"
#define MOUNT_TYPE "fuse.heliosfs"

/* Two paths, each of whose bytes may take four in the table. */
struct table {
    FILE *stream;
    struct mntent entry;
    char line[9 * PATH_MAX];
};

static bool next_entry(struct table *table)
{
    return getmntent_r(table->stream, &table->entry, table->line, sizeof table->line) != NULL;
}

static bool is_ours(const struct mntent *entry)
{
    return strcmp(entry->mnt_type, MOUNT_TYPE) == 0;
}

static void describe(struct mounted *mounted, const struct mntent *entry)
{
    (void)snprintf(mounted->point, sizeof mounted->point, "%s", entry->mnt_dir);
    (void)snprintf(mounted->source, sizeof mounted->source, "%s", entry->mnt_fsname);
    mounted->inside[0] = '\0';
}

static bool daemon_is_gone(int code)
{
    return code == ENOTCONN || code == ECONNABORTED;
}

static bool connect_to(struct mounted *mounted, struct error *err)
{
    struct control_reply reply;
    mounted->root = open(mounted->point, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (mounted->root < 0)
        return error_errno(err, "%s", mounted->point);
    if (!mounted_ask(mounted, CONTROL_HELLO, &reply, err)) {
        mounted_close(mounted);
        return false;
    }
    mounted->daemon = reply.daemon;
    return true;
}

/* Unlike realpath, this asks nothing of the filesystem at `path`, which may be dead. */
static bool resolve_point(const char *path, char resolved[PATH_MAX], struct error *err)
{
    int descriptor = open(path, O_PATH | O_CLOEXEC);
    if (descriptor < 0)
        return error_errno(err, "%s", path);
    ssize_t size = readlink(descriptor_path(descriptor).text, resolved, PATH_MAX - 1);
    if (size < 0)
        error_errno(err, "%s: cannot find it through /proc", path);
    else
        resolved[size] = '\0';
    close(descriptor);
    return size >= 0;
}

bool mounted_at(struct mounted *mounted, const char *path, struct error *err)
{
    mounted->root = -1;
    char point[PATH_MAX];
    if (!resolve_point(path, point, err))
        return false;
    struct table table = {.stream = setmntent(MOUNT_TABLE, "re")};
    if (!table.stream)
        return error_errno(err, "cannot read " MOUNT_TABLE);
    bool found = false;
    while (next_entry(&table)) {
        if (strcmp(table.entry.mnt_dir, point) == 0) { /* the last one is on top */
            found = is_ours(&table.entry);
            describe(mounted, &table.entry);
        }
    }
    endmntent(table.stream);
    if (!found)
        return error_set(err, ENODEV,
                         "%s: no graph is mounted there; `findmnt -t " MOUNT_TYPE "` lists them",
                         path);
    return connect_to(mounted, err) || daemon_is_gone(err->code);
}

static bool lies_in(const char *path, const char *directory)
{
    size_t size = strcmp(directory, "/") == 0 ? 0 : strlen(directory);
    return strncmp(path, directory, size) == 0 && (path[size] == '/' || path[size] == '\0');
}

/* Describes the live mount that has this directory in it, without connecting to it. */
static bool find_holder(struct mounted *mounted, const char *path)
{
    struct statfs filesystem;
    struct stat status;
    char resolved[PATH_MAX];
    struct error unused;
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode) || statfs(path, &filesystem) != 0 ||
        filesystem.f_type != FUSE_SUPER_MAGIC || !resolve_point(path, resolved, &unused))
        return false;
    struct table table = {.stream = setmntent(MOUNT_TABLE, "re")};
    if (!table.stream)
        return false;
    bool found = false;
    size_t deepest = 0;
    while (next_entry(&table)) {
        if (lies_in(resolved, table.entry.mnt_dir) && strlen(table.entry.mnt_dir) >= deepest) {
            deepest = strlen(table.entry.mnt_dir);
            found = is_ours(&table.entry);
            describe(mounted, &table.entry);
        }
    }
    endmntent(table.stream);
    (void)snprintf(mounted->inside, sizeof mounted->inside, "%s", resolved + deepest);
    return found;
}

bool mounted_holds(const char *path, char source[PATH_MAX])
{
    struct mounted mounted;
    if (!find_holder(&mounted, path))
        return false;
    memcpy(source, mounted.source, PATH_MAX);
    return true;
}

bool mounted_around(struct mounted *mounted, const char *path, struct error *err)
{
    mounted->root = -1;
    if (find_holder(mounted, path))
        return connect_to(mounted, err);
    return mounted_at(mounted, path, err) && mounted_alive(mounted, err);
}

bool mounted_source(struct mounted *mounted, const char *source)
{
    mounted->root = -1;
    char path[PATH_MAX];
    struct error unused;
    if (!path_resolve(source, path, &unused))
        return false;
    struct table table = {.stream = setmntent(MOUNT_TABLE, "re")};
    if (!table.stream)
        return false;
    bool found = false;
    while (!found && next_entry(&table)) {
        if (is_ours(&table.entry) && strcmp(table.entry.mnt_fsname, path) == 0 &&
            hasmntopt(&table.entry, MNTOPT_RW)) {
            /* Another mount may be on top of it. */
            found = mounted_at(mounted, table.entry.mnt_dir, &unused) && mounted->root >= 0 &&
                    strcmp(mounted->source, path) == 0;
            if (!found)
                mounted_close(mounted);
        }
    }
    endmntent(table.stream);
    return found;
}

static bool holds_graph(const char *path)
{
    int directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0)
        return false;
    struct error err;
    bool holds = format_of_directory(directory, path, &err) || err.code != EISDIR;
    close(directory);
    return holds;
}

bool mounted_for(struct mounted *mounted, const char *path, struct error *err)
{
    struct stat status;
    if (stat(path, &status) == 0 ? S_ISDIR(status.st_mode) && !holds_graph(path)
                                 : daemon_is_gone(errno))
        return mounted_around(mounted, path, err);
    (void)mounted_source(mounted, path);
    return true;
}

void mounted_close(struct mounted *mounted)
{
    if (mounted->root >= 0)
        close(mounted->root);
    mounted->root = -1;
}

bool mounted_alive(const struct mounted *mounted, struct error *err)
{
    return mounted->root >= 0 ||
           error_set(err, ENOTCONN,
                     "%s: the daemon of the mount there has died; clear it with `heliosfs umount "
                     "%s`",
                     mounted->point, mounted->point);
}

bool no_writable_mount(const char *source, const char *advice, struct error *err)
{
    struct mounted mounted;
    if (!mounted_source(&mounted, source))
        return true;
    mounted_close(&mounted);
    return error_set(err, EBUSY, "%s: another writer has it mounted at %s; %s", source,
                     mounted.point, advice);
}

bool mounted_ask(const struct mounted *mounted, unsigned long request, struct control_reply *reply,
                 struct error *err)
{
    *reply = (struct control_reply){0};
    return mounted_ask_with(mounted, request, reply, err);
}

bool mounted_ask_with(const struct mounted *mounted, unsigned long request,
                      struct control_reply *reply, struct error *err)
{
    if (ioctl(mounted->root, request, reply) != 0)
        return error_errno(err, "%s: its daemon does not answer", mounted->point);
    reply->message[sizeof reply->message - 1] = '\0';
    return reply->code == 0 || error_set(err, reply->code, "%s", reply->message);
}

bool mounted_read(const struct mounted *mounted, const char *path, struct buffer *out,
                  struct error *err)
{
    int descriptor = openat(mounted->root, path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return error_errno(err, "%s/%s", mounted->point, path);
    bool ok = read_all(descriptor, path, out, err);
    close(descriptor);
    return ok;
}

bool mounted_read_refusals(const struct mounted *mounted, int64_t count, struct buffer *out,
                           struct error *err)
{
    struct buffer all = {0};
    bool ok = count == 0 || mounted_read(mounted, ".heliosfs/errors", &all, err);
    size_t start = all.size;
    for (; ok && count > 0 && start > 0; count--) {
        const char *newline = memrchr(all.data, '\n', start - 1);
        start = newline ? (size_t)(newline + 1 - all.data) : 0;
    }
    if (start < all.size)
        buffer_add(out, all.data + start, all.size - start);
    buffer_free(&all);
    return ok && buffer_ok(out, err);
}

static bool unmount_as_user(const char *point, bool lazily, struct error *err)
{
    char *words[] = {"fusermount3", lazily ? "-uz" : "-u", "--", (char *)point, NULL};
    pid_t child;
    errno = posix_spawnp(&child, words[0], NULL, NULL, words, environ);
    if (errno != 0)
        return error_errno(err, "%s: unmounting needs fusermount3, from the package fuse3", point);
    int status;
    if (waitpid(child, &status, 0) == child && status == 0)
        return true;
    return error_set(err, EBUSY, "%s: it is still mounted; leave it and close its files", point);
}

bool unmount(const char *point, bool lazily, struct error *err)
{
    if (umount2(point, UMOUNT_NOFOLLOW | (lazily ? MNT_DETACH : 0)) == 0)
        return true;
    if (errno == EPERM)
        return unmount_as_user(point, lazily, err);
    if (errno == EBUSY)
        return error_set(err, EBUSY,
                         "%s: it is in use; leave it and close its files (`fuser -vm` shows who)",
                         point);
    return error_errno(err, "%s: cannot unmount it", point);
}
