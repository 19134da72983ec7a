/*
 * Saving: how a new file takes the place of the source.
 *
 * Invariants
 *
 *  1. The source's name always leads to a whole file, the old or the new. Nothing writes to a file
 *     that has, or ever had, that name.
 *  2. The new file has its content, owner, mode and extended attributes, and is synced, before it
 *     gets the name.
 *  3. Success is reported only after the directory is synced. After a failure the name leads to
 *     the old file; if even going back fails, the message says so.
 *  4. What another program put in the source is not overwritten. The source is checked right
 *     before the switch. The switch is an exchange, so what it displaced is checked again
 *     afterwards, and goes back if it is not what we meant to replace.
 *  5. The new file is locked before it gets the name, and the old one stays locked until the save
 *     is durable, so a second writer never finds the source unlocked.
 *  6. A save makes one other name: the spare name, ".NAME.heliosfs-save". A live save holds a lock
 *     on the file there, so an unlocked one is a leftover, which any writer may remove.
 *  7. Every name is used relative to the directory's descriptor, never through a path.
 *
 * States                                          source's name   spare name
 *
 *   WRITING    replace_file_begin                 old             none
 *   SEALED     seal: complete and synced          old             new
 *   SWITCHED   switch_names                       new             old
 *   DURABLE    confirm: directory synced          new             old
 *   ENDED      replace_file_end                   new             none
 *
 * A failure in SWITCHED goes back to SEALED, and from there or from WRITING to ENDED with the old
 * file in place. Death in any state leaves at most the spare name behind.
 *
 * Where a filesystem has no unnamed files, the new one has the spare name from the start. Where it
 * cannot exchange names (NFS), the switch is a plain rename: then only the first check of 4 is
 * made, and there is no going back from SWITCHED.
 */
#include "formats/source/replace_file.h"

#include "formats/io/folder.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

#define SPARE_SUFFIX ".heliosfs-save"

enum switched {
    SWITCH_FAILED,
    SWITCH_EXCHANGED,
    SWITCH_CREATED,
    SWITCH_OVERWROTE,
};

void spare_name_of(const struct location *location, char spare[NAME_MAX + 1])
{
    if (snprintf(spare, NAME_MAX + 1, ".%s" SPARE_SUFFIX, location->name) > NAME_MAX)
        (void)snprintf(spare, NAME_MAX + 1, ".%016jx" SPARE_SUFFIX,
                       (uintmax_t)path_hash(location->name));
}

bool spare_name_sweep(const struct location *location)
{
    char spare[NAME_MAX + 1];
    spare_name_of(location, spare);
    int descriptor =
        openat(location->directory, spare, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0 && errno == ENOENT)
        return false;
    bool live =
        descriptor >= 0 && flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    bool removed = !live && folder_remove(location->directory, spare);
    close_if_open(descriptor);
    return removed;
}

/* After a call that failed to make the spare name: whether it is worth another try. Keeps errno. */
static bool cleared_leftover(const struct location *location)
{
    int cause = errno;
    bool cleared = cause == EEXIST && spare_name_sweep(location);
    errno = cause;
    return cleared;
}

static int create_unnamed(const struct location *location, mode_t mode)
{
    int descriptor = openat(location->directory, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
    /* Without /proc it could never be given a name. */
    if (descriptor >= 0 && access(descriptor_path(descriptor).text, F_OK) != 0) {
        close(descriptor);
        return -1;
    }
    return descriptor;
}

static int create_named(struct file_replacement *replacement, mode_t mode)
{
    const struct location *location = replacement->location;
    int flags = O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC;
    int descriptor = openat(location->directory, replacement->spare, flags, mode);
    if (descriptor < 0 && cleared_leftover(location))
        descriptor = openat(location->directory, replacement->spare, flags, mode);
    replacement->named = descriptor >= 0;
    return descriptor;
}

bool replace_file_begin(struct file_replacement *replacement, const struct location *location,
                        const struct file *like, struct error *err)
{
    *replacement = (struct file_replacement){.location = location, .like = like, .next = NO_FILE};
    spare_name_of(location, replacement->spare);
    assert(!strchr(location->name, '/')); /* invariant 7 */
    mode_t mode = like ? S_IRUSR | S_IWUSR : DEFFILEMODE;
    int descriptor = create_unnamed(location, mode);
    if (descriptor < 0)
        descriptor = create_named(replacement, mode);
    if (descriptor < 0)
        return error_errno(err, "%s: cannot make a file in its directory", location->shown);
    replacement->output = output_new(descriptor, location->shown, err);
    if (!replacement->output)
        return false;
    output_write_back_early(replacement->output);
    replacement->next.file = retain(output_file(replacement->output));
    if (replacement->named)
        return locked_file_lock(&replacement->next, location->directory, replacement->spare, err);
    return locked_file_lock(&replacement->next, AT_FDCWD, descriptor_path(descriptor).text, err);
}

static bool give_spare_name(struct file_replacement *replacement, struct error *err)
{
    const struct location *location = replacement->location;
    struct descriptor_path from = descriptor_path(replacement->next.file->descriptor);
    for (int tries = 0; !replacement->named; tries++) {
        if (linkat(AT_FDCWD, from.text, location->directory, replacement->spare,
                   AT_SYMLINK_FOLLOW) == 0)
            replacement->named = true;
        else if (tries > 0 || !cleared_leftover(location))
            return error_errno(err, "%s: cannot make %s beside it", location->shown,
                               replacement->spare);
    }
    return true;
}

static bool seal(struct file_replacement *replacement, struct error *err)
{
    struct locked_file *next = &replacement->next;
    assert(replacement->state == STATE_WRITING); /* invariant 1 */
    struct file *finished = output_finish(replacement->output, err);
    if (!finished)
        return false;
    release(finished);
    file_set_mtime_back(next->file);
    /* The link comes before the sync, which then covers the file's link count too. */
    if (!give_spare_name(replacement, err) ||
        (replacement->like && !metadata_copy(replacement->like->descriptor, next->file->descriptor,
                                             next->file->name, err)))
        return false;
    if (fsync(next->file->descriptor) != 0 || fstat(next->file->descriptor, &next->seen) != 0)
        return error_errno(err, "%s: cannot write", replacement->location->shown);
    replacement->state = STATE_SEALED;
    return file_restamp(next->file, err);
}

static bool rename_spare(const struct file_replacement *replacement, unsigned flags)
{
    const struct location *location = replacement->location;
    return renameat2(location->directory, replacement->spare, location->directory, location->name,
                     flags) == 0;
}

static bool flags_unsupported(void)
{
    return errno == EINVAL || errno == ENOSYS || errno == ENOTSUP;
}

static enum switched switch_into_empty(struct file_replacement *replacement)
{
    const struct location *location = replacement->location;
    if (!rename_spare(replacement, RENAME_NOREPLACE)) {
        if (!flags_unsupported())
            return SWITCH_FAILED;
        if (linkat(location->directory, replacement->spare, location->directory, location->name,
                   0) == 0)
            return SWITCH_CREATED;
        if (errno == EEXIST || !rename_spare(replacement, 0))
            return SWITCH_FAILED;
    }
    replacement->named = false;
    return SWITCH_CREATED;
}

/* Sets errno. */
static enum switched switch_names(struct file_replacement *replacement,
                                  enum replacement_target target)
{
    assert(replacement->state == STATE_SEALED && replacement->named); /* invariants 2 and 6 */
    assert(replacement->next.locked);                                 /* invariant 5 */
    if (target == REPLACE_NOTHING)
        return switch_into_empty(replacement);
    if (rename_spare(replacement, RENAME_EXCHANGE))
        return SWITCH_EXCHANGED;
    if (errno == ENOENT && target == REPLACE_ANYTHING)
        return switch_into_empty(replacement);
    if (!flags_unsupported() || !rename_spare(replacement, 0))
        return SWITCH_FAILED;
    replacement->named = false;
    return SWITCH_OVERWROTE;
}

static bool confirm(struct file_replacement *replacement, const struct locked_file *displaced,
                    struct error *err)
{
    const struct location *location = replacement->location;
    if (displaced) {
        struct stat status;
        if (fstatat(location->directory, replacement->spare, &status, AT_SYMLINK_NOFOLLOW) != 0)
            return error_errno(err, "%s: cannot check what it replaces", location->shown);
        if (!locked_file_matches(displaced, &status))
            return locked_file_refuse_stale(location, err);
    }
    if (!directory_sync(location->directory))
        return error_errno(err, "%s: cannot sync its directory", location->shown);
    replacement->state = STATE_DURABLE;
    return true;
}

static void switch_back(struct file_replacement *replacement, enum switched how, struct error *err)
{
    const struct location *location = replacement->location;
    if (how == SWITCH_EXCHANGED
            ? rename_spare(replacement, RENAME_EXCHANGE)
            : how == SWITCH_CREATED && unlinkat(location->directory, location->name, 0) == 0) {
        (void)directory_sync(location->directory);
        return;
    }
    if (how == SWITCH_EXCHANGED) {
        replacement->named = false;
        error_prefix(err,
                     "the file that was replaced is %s until the next save: ", replacement->spare);
    }
    err->took_effect = true;
    error_prefix(err, "the new file is in place, but a crash may lose it: ");
}

bool replace_file_commit(struct file_replacement *replacement, enum replacement_target target,
                         struct locked_file *current, struct error *err)
{
    const struct location *location = replacement->location;
    bool checked = target == REPLACE_UNCHANGED;
    assert(checked ? current->file != NULL
                   : target == REPLACE_ANYTHING || !current->file); /* invariant 4 */
    if (!seal(replacement, err) || (checked && !locked_file_unchanged(current, location, err)))
        return false;
    enum switched how = switch_names(replacement, target);
    if (how == SWITCH_FAILED)
        return errno == ENOENT && checked
                   ? locked_file_refuse_stale(location, err)
                   : error_errno(err, "%s: cannot put the new file in place", location->shown);
    replacement->state = STATE_SWITCHED;
    bool durable = confirm(replacement, checked && how == SWITCH_EXCHANGED ? current : NULL, err);
    assert(durable == (replacement->state == STATE_DURABLE)); /* invariant 3 */
    assert(!checked || current->locked);                      /* invariant 5 */
    if (!durable)
        switch_back(replacement, how, err);
    /* Unlink the old file while it is still open, so that its last reader pays for freeing it. */
    if (replacement->named && unlinkat(location->directory, replacement->spare, 0) == 0)
        replacement->named = false;
    if (durable)
        locked_file_replace(current, &replacement->next);
    locked_file_accept_ctime(current, location);
    return durable;
}

void replace_file_end(struct file_replacement *replacement)
{
    if (replacement->named)
        (void)unlinkat(replacement->location->directory, replacement->spare, 0);
    output_free(replacement->output);
    locked_file_close(&replacement->next);
}
