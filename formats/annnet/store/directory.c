#include "formats/annnet/store/directory.h"

#include "model/base/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>

/* Larger members are kept open, not read. A matrix has too many small ones to keep them open. */
#define IN_MEMORY_MAX ((uint64_t)256 << 10)
#define DEPTH_MAX 32

struct walk {
    const struct folder *folder;
    struct bundle *bundle;
    struct timespec *newest;
    struct buffer path;
    int depth;
};

static bool add_file(struct walk *walk, struct error *err)
{
    struct file *file = folder_open_file(walk->folder, walk->path.data, err);
    struct an_member *member = file ? an_member_new(walk->path.data, err) : NULL;
    if (!member) {
        release(file);
        return false;
    }
    *walk->newest = time_later(*walk->newest, file->modified);
    member->file = file;
    bool ok = true;
    if (file->size <= IN_MEMORY_MAX) {
        struct span content;
        ok = an_member_read(member, &member->bytes, &content, err);
        member->bytes.size = ok ? content.size : 0;
        member->file = NULL;
        release(file);
    }
    ok = ok && an_bundle_put(walk->bundle, member, err);
    release(member);
    return ok;
}

static bool may_be_read(const char *path, const char *name)
{
    static const char *const folders[] = {"structure", "tables", "layers", "slices", "uns"};
    for (size_t i = 0; i < COUNT_OF(folders); i++)
        if (strcmp(path, folders[i]) == 0)
            return true;
    return strstr(name, ".parquet") || strstr(name, ".json") || strstr(path, ".zarr");
}

/* What is neither a file nor a directory is not ours to read, and a save leaves it where it is. */
static bool visit(void *context, const struct folder_entry *entry, struct error *err)
{
    struct walk *walk = context;
    size_t length = walk->path.size;
    buffer_add_text(&walk->path, entry->name);
    bool ok = buffer_text(&walk->path) || error_memory(err);
    if (ok && S_ISREG(entry->status.st_mode)) {
        ok = add_file(walk, err);
    } else if (ok && S_ISLNK(entry->status.st_mode) && may_be_read(walk->path.data, entry->name)) {
        ok = an_damaged(walk->bundle, walk->path.data, err,
                        "this is a symbolic link; put what it points to in its place");
    } else if (ok && S_ISDIR(entry->status.st_mode) && walk->depth < DEPTH_MAX &&
               entry->name[0] != '.') {
        buffer_add_char(&walk->path, '/');
        walk->depth++;
        ok = folder_list(entry->directory, entry->name, visit, walk, err);
        walk->depth--;
    }
    walk->path.size = length;
    return ok;
}

bool an_directory_read(const struct folder *folder, struct bundle *bundle, struct timespec *newest,
                       struct error *err)
{
    bundle->packing = PACKING_DIRECTORY;
    struct walk walk = {folder, bundle, newest, {0}, 0};
    bool ok = an_bundle_label(bundle, folder->name, "", err) &&
              folder_list(folder->descriptor, ".", visit, &walk, err);
    buffer_free(&walk.path);
    return ok;
}

bool an_directory_write(const struct folder *folder, const struct bundle *held,
                        const struct bundle *bundle, struct error *err)
{
    for (size_t i = 0; held && i < an_bundle_count(held); i++) {
        const struct an_member *member = an_bundle_at(held, i);
        if (!member || an_bundle_find(bundle, member->path))
            continue;
        if (!folder_may_change(folder, member->path, err))
            return false;
        if (!folder_remove(folder->descriptor, member->path) &&
            folder_has(folder->descriptor, member->path))
            return error_errno(err, "%s: cannot remove %s", folder->name,
                               QUOTE(member->path, strlen(member->path)));
    }
    struct buffer storage = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < an_bundle_count(bundle); i++) {
        const struct an_member *member = an_bundle_at(bundle, i);
        struct span content;
        if (member && (!held || an_bundle_find(held, member->path) != member))
            ok = an_member_read(member, &storage, &content, err) &&
                 folder_write_file(folder, member->path, content, err);
    }
    buffer_free(&storage);
    return ok;
}
