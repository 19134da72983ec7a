/*
 * A save in place builds the new content in a work folder inside the directory, and then moves the
 * old entries out and the new ones in.
 *
 * Invariants
 *
 *  1. The new content is built whole and synced as NEW, in the work folder. Renaming it to PENDING
 *     is the commit. No entry of the directory moves before that is durable.
 *  2. PENDING stays whole, since what moves into the directory are links to its files, or copies.
 *     Whoever finds it reads it instead of the directory, and a writer installs it from the start.
 *  3. PENDING goes only when the directory is durably all new, or all old again.
 *  4. All old entries leave before a new one comes, so other programs never see the two mixed.
 *  5. PENDING's mtime is that of the newest file on either side. A newer file in the directory is
 *     another program's, and then nothing is installed over it.
 *
 * What is replaced moves to a numbered folder, and is removed there. FUSE and NFS keep a removed
 * file under a hidden name while it is open, and that must not be among the graph's files.
 */
#include "formats/source/replace_in_place.h"

#include "formats/io/location.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#define NEW WORK_FOLDER "/new"
#define PENDING WORK_FOLDER "/" PENDING_NAME
#define DEPTH_MAX 64

struct numbered {
    char path[sizeof WORK_FOLDER + 12];
};

static struct numbered unused_name(int directory)
{
    struct numbered name;
    unsigned number = 0;
    do
        (void)snprintf(name.path, sizeof name.path, WORK_FOLDER "/%u", number++);
    while (folder_has(directory, name.path));
    return name;
}

static int make_folder(const struct in_place *target, const char *path, struct error *err)
{
    int folder = mkdirat(target->directory, path, S_IRWXU) == 0
                     ? folder_descend(target->directory, path)
                     : -1;
    if (folder < 0)
        error_errno(err, "%s: cannot make %s in it", target->name, path);
    return folder;
}

static bool discard(int directory, const char *path)
{
    return renameat2(directory, path, directory, unused_name(directory).path, 0) == 0;
}

void in_place_sweep(int directory)
{
    struct stat status;
    if (fstatat(directory, PENDING, &status, 0) != 0 && errno == ENOENT)
        (void)folder_remove(directory, WORK_FOLDER);
}

/* Whoever can read the directory must be able to read PENDING. */
static bool make_work_folder(const struct in_place *target, struct error *err)
{
    int directory = target->directory;
    in_place_sweep(directory);
    int work = mkdirat(directory, WORK_FOLDER, S_IRWXU) == 0 || errno == EEXIST
                   ? folder_descend(directory, WORK_FOLDER)
                   : -1;
    if (work < 0)
        return error_errno(err, "%s: cannot make " WORK_FOLDER " in it", target->name);
    bool ok = metadata_copy(directory, work, target->name, err) &&
              (!folder_has(directory, NEW) || discard(directory, NEW) ||
               error_errno(err, "%s: cannot clear " NEW, target->name));
    close(work);
    return ok;
}

int in_place_begin(const struct in_place *target, struct error *err)
{
    return make_work_folder(target, err) ? make_folder(target, NEW, err) : -1;
}

bool in_place_adopt(const struct in_place *target, int directory, const char *path,
                    struct error *err)
{
    return make_work_folder(target, err) &&
           (renameat2(directory, path, target->directory, NEW, 0) == 0 ||
            error_errno(err, "%s: cannot move the new content into it", target->name));
}

struct search {
    struct folder_copy top;
    unsigned depth;
    struct timespec newest;
};

/* Finds the newest mtime. Empty files do not count, since one may be a lock file that we made. */
static bool note_time(void *context, const struct folder_entry *entry, struct error *err)
{
    struct search *search = context;
    if (search->depth == 0 && !folder_copy_takes(&search->top, entry->name))
        return true;
    if (S_ISREG(entry->status.st_mode) && entry->status.st_size > 0)
        search->newest = time_later(search->newest, entry->status.st_mtim);
    if (!S_ISDIR(entry->status.st_mode) || search->depth == DEPTH_MAX)
        return true;
    search->depth++;
    bool ok = folder_list(entry->directory, entry->name, note_time, search, err);
    search->depth--;
    return ok;
}

static bool find_newest(const struct in_place *target, const char *path, struct timespec *newest,
                        struct error *err)
{
    struct search search = {.top.names = target->owned, .newest = *newest};
    bool ok = folder_list(target->directory, path, note_time, &search, err);
    *newest = search.newest;
    return ok;
}

bool in_place_undisturbed(const struct in_place *target, int pending, struct error *err)
{
    struct stat status;
    if (fstat(pending, &status) != 0)
        return error_errno(err, "%s/" PENDING, target->name);
    struct timespec newest = status.st_mtim;
    (void)!find_newest(target, ".", &newest, err); /* a live writer may be moving the entries */
    return time_equal(newest, status.st_mtim) ||
           error_set(err, EIO,
                     "%s: a save was cut short and another program has written since, so it may "
                     "be incomplete; the whole saved graph is its folder " PENDING
                     ": move that out, and keep the one that you want",
                     target->name);
}

struct move {
    const struct in_place *target;
    int to;
};

static bool move_entry(void *context, const struct folder_entry *entry, struct error *err)
{
    const struct move *move = context;
    if (!folder_copy_takes(&(struct folder_copy){.names = move->target->owned}, entry->name) ||
        renameat2(entry->directory, entry->name, move->to, entry->name, 0) == 0)
        return true;
    /* An overlay cannot rename a directory of its lower layer. */
    if (errno == EXDEV) {
        struct folder_copy one = {.link = true, .names = (const char *[]){entry->name, NULL}};
        if (!folder_copy(entry->directory, move->to, one, err))
            return false;
        if (folder_remove(entry->directory, entry->name))
            return true;
    }
    return error_errno(err, "%s: cannot move its entry %s", move->target->name,
                       QUOTE(entry->name, strlen(entry->name)));
}

static bool move_all(const struct in_place *target, int from, int to, struct error *err)
{
    return folder_list(from, ".", move_entry, &(struct move){target, to}, err);
}

static bool sync_folder(const struct in_place *target, const char *path, struct error *err)
{
    int folder = folder_descend(target->directory, path);
    bool ok = (folder >= 0 && directory_sync(folder)) ||
              error_errno(err, "%s: cannot sync it", target->name);
    close_if_open(folder);
    return ok;
}

/* One try at installing. */
struct installation {
    const struct in_place *target;
    int incoming;
    int outgoing;
    bool committed; /* PENDING is durable */
    bool emptied;   /* every old entry is in `outgoing` */
    bool settled;   /* the directory is durably all new, or all old again */
};

/* Takes the room that it needs, so that a full disk shows before anything has changed. */
static bool prepare(struct installation *job, const char *content, struct error *err)
{
    const struct in_place *target = job->target;
    int from = folder_descend(target->directory, content);
    if (from < 0)
        return error_errno(err, "%s/%s", target->name, content);
    bool ok =
        (job->incoming = make_folder(target, unused_name(target->directory).path, err)) >= 0 &&
        (job->outgoing = make_folder(target, unused_name(target->directory).path, err)) >= 0 &&
        folder_copy(from, job->incoming, (struct folder_copy){.link = true, .names = target->owned},
                    err) &&
        folder_sync(job->incoming, err);
    close(from);
    return ok;
}

static bool install(struct installation *job, struct error *err)
{
    const struct in_place *target = job->target;
    assert(job->committed);                      /* invariant 1 */
    assert(job->incoming >= 0 && !job->emptied); /* invariants 2 and 4 */
    job->emptied = move_all(target, target->directory, job->outgoing, err);
    job->settled = job->emptied && move_all(target, job->incoming, target->directory, err) &&
                   sync_folder(target, ".", err);
    return job->settled;
}

static bool end_pending(const struct installation *job, struct error *err)
{
    const struct in_place *target = job->target;
    assert(job->settled); /* invariant 3 */
    return (discard(target->directory, PENDING) ||
            error_errno(err, "%s: cannot remove " PENDING, target->name)) &&
           sync_folder(target, WORK_FOLDER, err);
}

static bool take_back(struct installation *job)
{
    const struct in_place *target = job->target;
    struct error ignored;
    job->settled =
        (!job->emptied || move_all(target, target->directory, job->incoming, &ignored)) &&
        move_all(target, job->outgoing, target->directory, &ignored) &&
        sync_folder(target, ".", &ignored);
    return job->settled && end_pending(job, &ignored);
}

static void end_installation(const struct installation *job)
{
    close_if_open(job->incoming);
    close_if_open(job->outgoing);
    in_place_sweep(job->target->directory);
}

static bool make_pending(const struct in_place *target, struct error *err)
{
    int directory = target->directory;
    struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}};
    return find_newest(target, ".", &times[1], err) && find_newest(target, NEW, &times[1], err) &&
           ((utimensat(directory, NEW, times, 0) == 0 || errno == EPERM) ||
            error_errno(err, "%s: cannot set the time of " NEW, target->name)) &&
           sync_folder(target, NEW, err) && sync_folder(target, ".", err) &&
           (renameat2(directory, NEW, directory, PENDING, 0) == 0 ||
            error_errno(err, "%s: cannot make " PENDING, target->name));
}

bool in_place_commit(const struct in_place *target, struct error *err)
{
    struct installation job = {target, .incoming = -1, .outgoing = -1};
    bool renamed = prepare(&job, NEW, err) && make_pending(target, err);
    job.committed = renamed && sync_folder(target, WORK_FOLDER, err);
    bool ok = job.committed && install(&job, err);
    struct error harmless; /* if it stays, the next writer installs the same again */
    if (ok) {
        (void)!end_pending(&job, &harmless);
    } else if (renamed && !take_back(&job)) {
        err->took_effect = true;
        error_prefix(err, "the save could be neither finished nor taken back, so the next open "
                          "will settle it: ");
    }
    end_installation(&job);
    return ok;
}

bool in_place_finish(const struct in_place *target, struct error *err)
{
    struct installation job = {target, -1, -1, .committed = true};
    bool ok = prepare(&job, PENDING, err) && install(&job, err) && end_pending(&job, err);
    end_installation(&job);
    return ok;
}
