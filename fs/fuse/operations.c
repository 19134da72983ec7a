#include "fs/fuse/operations.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define LASTING_SECONDS 86400.0

static struct tree *tree_of(fuse_req_t request)
{
    return ((struct served *)fuse_req_userdata(request))->tree;
}

static pid_t thread_of(fuse_req_t request)
{
    return fuse_req_ctx(request)->pid;
}

/* Node ids and file handles are our own pointers, handed back by the kernel. */
static void *pointer_of(uint64_t number)
{
    return (void *)(uintptr_t)number; // NOLINT(performance-no-int-to-ptr)
}

static struct inode *inode_of(fuse_req_t request, fuse_ino_t id)
{
    return id == FUSE_ROOT_ID ? tree_root(tree_of(request)) : pointer_of(id);
}

static struct entry entry_of(fuse_req_t request, fuse_ino_t parent, const char *name)
{
    return (struct entry){inode_of(request, parent), name, thread_of(request)};
}

/* The kernel may cache neither a file's name nor its size, so we never have to invalidate them. */
static struct fuse_entry_param entry_reply(const struct found *found)
{
    return (struct fuse_entry_param){.ino = (uintptr_t)found->inode,
                                     .attr = found->stat,
                                     .entry_timeout = found->lasting ? LASTING_SECONDS : 0};
}

static void reply_found(fuse_req_t request, int result, const struct found *found)
{
    struct tree *tree = tree_of(request);
    if (result != 0) {
        fuse_reply_err(request, result);
        return;
    }
    struct fuse_entry_param reply = entry_reply(found);
    if (fuse_reply_entry(request, &reply) != 0) /* interrupted: the kernel will not forget it */
        tree_forget(tree, found->inode, 1);
}

/* Direct I/O for an edit also makes a shared map fail, whose writes would come after the close. */
static void describe_open(const struct opened *opened, struct fuse_file_info *info)
{
    info->fh = (uintptr_t)opened->handle;
    info->keep_cache = opened->cached && !opened->watched;
    info->direct_io = !opened->cached && !opened->mappable;
#if FUSE_VERSION >= FUSE_MAKE_VERSION(3, 11)
    info->noflush = opened->cached;
#endif
}

static void on_init(void *data, struct fuse_conn_info *connection)
{
    const struct mount_options *options = ((struct served *)data)->options;
    connection->want &=
        ~(unsigned)(FUSE_CAP_AUTO_INVAL_DATA | FUSE_CAP_WRITEBACK_CACHE | FUSE_CAP_SPLICE_READ);
    connection->want |= connection->capable &
                        (FUSE_CAP_ATOMIC_O_TRUNC | FUSE_CAP_IOCTL_DIR | FUSE_CAP_PARALLEL_DIROPS);
    if (options->ready)
        options->ready(options->context);
}

static void on_lookup(fuse_req_t request, fuse_ino_t parent, const char *name)
{
    struct entry entry = entry_of(request, parent, name);
    struct found found;
    reply_found(request, tree_lookup(tree_of(request), &entry, &found), &found);
}

static void on_forget(fuse_req_t request, fuse_ino_t id, uint64_t references)
{
    tree_forget(tree_of(request), inode_of(request, id), references);
    fuse_reply_none(request);
}

static void on_getattr(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    (void)info;
    struct stat stat;
    int result = tree_stat(tree_of(request), inode_of(request, id), thread_of(request), &stat);
    if (result != 0)
        fuse_reply_err(request, result);
    else
        fuse_reply_attr(request, &stat, 0);
}

static void on_setattr(fuse_req_t request, fuse_ino_t id, struct stat *wanted, int which,
                       struct fuse_file_info *info)
{
    struct tree *tree = tree_of(request);
    struct inode *inode = inode_of(request, id);
    int result = 0;
    if (which & FUSE_SET_ATTR_SIZE)
        result = tree_truncate(tree, inode, info ? pointer_of(info->fh) : NULL,
                               (uint64_t)wanted->st_size, thread_of(request));
    if (result == 0)
        result = tree_set_metadata(
            tree, inode, which & FUSE_SET_ATTR_MODE ? &wanted->st_mode : NULL,
            which & FUSE_SET_ATTR_MTIME ? &wanted->st_mtim : NULL, thread_of(request));
    if (result != 0)
        fuse_reply_err(request, result);
    else
        on_getattr(request, id, info);
}

static void on_access(fuse_req_t request, fuse_ino_t id, int wanted)
{
    mode_t mode = tree_mode(tree_of(request), inode_of(request, id));
    bool denied = ((wanted & W_OK) && !(mode & S_IWUSR)) || ((wanted & X_OK) && !S_ISDIR(mode));
    fuse_reply_err(request, denied ? EACCES : 0);
}

static void on_statfs(fuse_req_t request, fuse_ino_t id)
{
    (void)id;
    struct statvfs space;
    int result = tree_statvfs(tree_of(request), &space);
    if (result != 0)
        fuse_reply_err(request, result);
    else
        fuse_reply_statfs(request, &space);
}

static void on_readlink(fuse_req_t request, fuse_ino_t id)
{
    struct buffer target = {0};
    int result = tree_read_link(tree_of(request), inode_of(request, id), &target);
    if (result != 0)
        fuse_reply_err(request, result);
    else
        fuse_reply_readlink(request, target.data);
    buffer_free(&target);
}

static void on_open(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    struct tree *tree = tree_of(request);
    struct opened opened = {0};
    int result = tree_open(tree, inode_of(request, id), info->flags, thread_of(request), &opened);
    if (result != 0) {
        fuse_reply_err(request, result);
        return;
    }
    describe_open(&opened, info);
    if (fuse_reply_open(request, info) != 0)
        tree_release(tree, opened.handle);
}

static void on_create(fuse_req_t request, fuse_ino_t parent, const char *name, mode_t mode,
                      struct fuse_file_info *info)
{
    struct tree *tree = tree_of(request);
    struct entry entry = entry_of(request, parent, name);
    struct found found;
    struct opened opened = {0};
    int result = tree_create(tree, &entry, info->flags, mode, &found, &opened);
    if (result != 0) {
        fuse_reply_err(request, result);
        return;
    }
    struct fuse_entry_param reply = entry_reply(&found);
    describe_open(&opened, info);
    if (fuse_reply_create(request, &reply, info) != 0) {
        tree_release(tree, opened.handle);
        tree_forget(tree, found.inode, 1);
    }
}

static void on_read(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                    struct fuse_file_info *info)
{
    (void)id;
    struct buffer bytes = {0};
    struct read_ahead ahead = {0};
    int result = tree_read(tree_of(request), pointer_of(info->fh), (uint64_t)offset, size,
                           info->flags & O_DIRECT, &bytes, &ahead);
    if (result != 0)
        fuse_reply_err(request, result);
    else
        fuse_reply_buf(request, bytes.data, bytes.size);
    buffer_free(&bytes);
    read_ahead_finish(&ahead);
}

static void on_write(fuse_req_t request, fuse_ino_t id, const char *data, size_t size, off_t offset,
                     struct fuse_file_info *info)
{
    (void)id;
    int result = tree_write(tree_of(request), pointer_of(info->fh), (uint64_t)offset,
                            (struct span){data, size}, info->flags & O_APPEND, thread_of(request));
    if (result != 0)
        fuse_reply_err(request, result);
    else
        fuse_reply_write(request, size);
}

static void on_flush(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    (void)id;
    fuse_reply_err(request, tree_flush(tree_of(request), pointer_of(info->fh), thread_of(request)));
}

static void on_fsync(fuse_req_t request, fuse_ino_t id, int data_only, struct fuse_file_info *info)
{
    (void)id;
    (void)data_only;
    fuse_reply_err(request, tree_sync(tree_of(request), pointer_of(info->fh)));
}

static void on_release(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    (void)id;
    tree_release(tree_of(request), pointer_of(info->fh));
    fuse_reply_err(request, 0);
}

static void on_unlink(fuse_req_t request, fuse_ino_t parent, const char *name)
{
    struct entry entry = entry_of(request, parent, name);
    fuse_reply_err(request, tree_unlink(tree_of(request), &entry));
}

/* The kernel has already checked RENAME_NOREPLACE. */
static void on_rename(fuse_req_t request, fuse_ino_t parent, const char *name,
                      fuse_ino_t new_parent, const char *new_name, unsigned flags)
{
    struct entry from = entry_of(request, parent, name);
    struct entry to = entry_of(request, new_parent, new_name);
    bool plain = (flags & ~(unsigned)RENAME_NOREPLACE) == 0;
    fuse_reply_err(request, plain ? tree_rename(tree_of(request), &from, &to) : EINVAL);
}

static void on_symlink(fuse_req_t request, const char *target, fuse_ino_t parent, const char *name)
{
    struct entry entry = entry_of(request, parent, name);
    struct found found;
    reply_found(request, tree_symlink(tree_of(request), &entry, target, &found), &found);
}

static void on_mkdir(fuse_req_t request, fuse_ino_t parent, const char *name, mode_t mode)
{
    (void)mode;
    struct entry entry = entry_of(request, parent, name);
    struct found found;
    reply_found(request, tree_mkdir(tree_of(request), &entry, &found), &found);
}

static void on_rmdir(fuse_req_t request, fuse_ino_t parent, const char *name)
{
    struct entry entry = entry_of(request, parent, name);
    fuse_reply_err(request, tree_rmdir(tree_of(request), &entry));
}

static void on_opendir(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    struct tree *tree = tree_of(request);
    struct listing *listing;
    int result = tree_open_listing(tree, inode_of(request, id), &listing);
    if (result != 0) {
        fuse_reply_err(request, result);
        return;
    }
    info->fh = (uintptr_t)listing;
    if (fuse_reply_open(request, info) != 0)
        tree_release_listing(tree, listing);
}

struct directory_reply {
    fuse_req_t request;
    char *data;
    size_t size;
    size_t limit;
};

static bool add_to_reply(void *context, const char *name, const struct stat *stat,
                         uint64_t next_offset)
{
    struct directory_reply *reply = context;
    size_t room = reply->limit - reply->size;
    size_t needed = fuse_add_direntry(reply->request, reply->data + reply->size, room, name, stat,
                                      (off_t)next_offset);
    if (needed <= room)
        reply->size += needed;
    return needed <= room;
}

static void on_readdir(fuse_req_t request, fuse_ino_t id, size_t size, off_t offset,
                       struct fuse_file_info *info)
{
    (void)id;
    struct directory_reply reply = {request, malloc(size), 0, size};
    int result = reply.data ? tree_list(tree_of(request), pointer_of(info->fh), (uint64_t)offset,
                                        add_to_reply, &reply)
                            : ENOMEM;
    if (result != 0)
        fuse_reply_err(request, result);
    else
        fuse_reply_buf(request, reply.data, reply.size);
    free(reply.data);
}

static void on_releasedir(fuse_req_t request, fuse_ino_t id, struct fuse_file_info *info)
{
    (void)id;
    tree_release_listing(tree_of(request), pointer_of(info->fh));
    fuse_reply_err(request, 0);
}

static void reply_pin(fuse_req_t request, struct listing *listing, const void *question)
{
    struct control_pin pin;
    memcpy(&pin, question, sizeof pin);
    tree_pin(tree_of(request), listing, &pin);
    fuse_reply_ioctl(request, 0, &pin, sizeof pin);
}

static void reply_fetch(fuse_req_t request, struct listing *listing, const void *question)
{
    struct control_fetch fetch;
    memcpy(&fetch, question, sizeof fetch);
    tree_fetch(tree_of(request), listing, &fetch);
    fuse_reply_ioctl(request, 0, &fetch, sizeof fetch);
}

static void on_ioctl(fuse_req_t request, fuse_ino_t id, unsigned command, void *argument,
                     struct fuse_file_info *info, unsigned flags, const void *in, size_t in_size,
                     size_t out_size)
{
    (void)argument;
    if ((command == CONTROL_PIN || command == CONTROL_FETCH) && (flags & FUSE_IOCTL_DIR) &&
        in_size == _IOC_SIZE(command)) {
        (command == CONTROL_PIN ? reply_pin : reply_fetch)(request, pointer_of(info->fh), in);
        return;
    }
    struct control_reply reply = {0};
    if (in_size == sizeof reply)
        memcpy(&reply, in, sizeof reply);
    int result = ENOTTY;
    if (id == FUSE_ROOT_ID && out_size == sizeof reply)
        result = tree_control(tree_of(request), pointer_of(info->fh), command, thread_of(request),
                              fuse_req_ctx(request)->uid, &reply);
    if (result != 0)
        fuse_reply_err(request, result);
    else
        fuse_reply_ioctl(request, 0, &reply, sizeof reply);
}

/* Without fsyncdir the kernel reports success, which is right: every edit is already synced. */
const struct fuse_lowlevel_ops fuse_operations = {
    .init = on_init,
    .lookup = on_lookup,
    .forget = on_forget,
    .getattr = on_getattr,
    .setattr = on_setattr,
    .access = on_access,
    .statfs = on_statfs,
    .readlink = on_readlink,
    .open = on_open,
    .create = on_create,
    .read = on_read,
    .write = on_write,
    .flush = on_flush,
    .fsync = on_fsync,
    .release = on_release,
    .unlink = on_unlink,
    .rename = on_rename,
    .symlink = on_symlink,
    .mkdir = on_mkdir,
    .rmdir = on_rmdir,
    .opendir = on_opendir,
    .readdir = on_readdir,
    .releasedir = on_releasedir,
    .ioctl = on_ioctl,
};
