/* Listing the copies of a source that the state folder has, and putting one back. */
#include "formats/directory_format.h"
#include "formats/io/location.h"
#include "formats/registry.h"
#include "fs/backup/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct copy {
    enum shelf shelf;
    uint64_t when;
    char name[ENTRY_NAME_SIZE];
};

/* All copies of one source, oldest first, with the folder locked. */
struct copies {
    const struct state_folder *folder;
    struct visit visit;
    enum shelf shelf; /* while listing */
    struct buffer list;
    size_t count;
};

static const struct copy *copy_at(const struct copies *copies, size_t index)
{
    return (const struct copy *)(const void *)copies->list.data + index;
}

/* Outside replaced/, a name that is only a time is a copy that was never finished. */
static bool add_copy(void *context, const struct folder_entry *entry, struct error *err)
{
    struct copies *copies = context;
    struct copy copy = {copies->shelf, state_time_of(entry->name), ""};
    if (copy.when > 0 && (copy.shelf == SHELF_REPLACED || strchr(entry->name, '_')) &&
        snprintf(copy.name, sizeof copy.name, "%s", entry->name) < (int)sizeof copy.name)
        buffer_add(&copies->list, &copy, sizeof copy);
    return buffer_ok(&copies->list, err);
}

static int oldest_first(const void *a, const void *b)
{
    const struct copy *left = a;
    const struct copy *right = b;
    return (left->when > right->when) - (left->when < right->when);
}

static void copies_close(struct copies *copies)
{
    state_leave(&copies->visit);
    buffer_free(&copies->list);
}

/* Call copies_close whatever this returns. A folder or shelf that is not there has no copies. */
static bool copies_open(struct copies *copies, const struct state_folder *folder, struct error *err)
{
    *copies = (struct copies){.folder = folder};
    if (!state_enter(folder, NO_SHELF, false, &copies->visit, err)) {
        copies->visit = (struct visit){-1, -1, -1};
        return err->code == ENOENT;
    }
    for (copies->shelf = 0; copies->shelf < SHELF_RESCUED; copies->shelf++)
        if (!folder_list(copies->visit.part, shelf_names[copies->shelf], add_copy, copies, err) &&
            err->code != ENOENT)
            return error_prefix(err, "the kept sources: ");
    copies->count = copies->list.size / sizeof(struct copy);
    if (copies->count > 0)
        qsort(copies->list.data, copies->count, sizeof(struct copy), oldest_first);
    return true;
}

static bool is_directory(const struct file *file)
{
    struct stat status;
    return fstat(file->descriptor, &status) == 0 && S_ISDIR(status.st_mode);
}

static struct container *open_directory(const struct file *kept, struct error *err)
{
    const struct format *format = format_of_directory(kept->descriptor, kept->name, err);
    struct folder folder = {.descriptor = kept->descriptor, .name = kept->name};
    if (!format && err->code == EISDIR)
        err->code = EIO;
    return format ? format->directory->open(&folder, err) : NULL;
}

static struct file *open_file(const struct copies *copies, const struct copy *copy,
                              struct error *err)
{
    int shelf = state_descend(copies->visit.part, shelf_names[copy->shelf], false);
    int descriptor =
        shelf < 0 ? -1 : openat(shelf, copy->name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        error_errno(err, "cannot open the kept copy");
    if (shelf >= 0)
        close(shelf);
    return descriptor < 0 ? NULL : file_adopt(descriptor, "the kept copy", err);
}

/* EIO if it is damaged, or was written to through another name. */
static struct container *open_graph(const struct copy *copy, struct file *file, struct error *err)
{
    if (is_directory(file))
        return open_directory(file, err);
    char expected[ENTRY_NAME_SIZE];
    state_entry_name(expected, copy->when, file->size, file->modified);
    if (!strchr(copy->name, '_') || strcmp(copy->name, expected) == 0)
        return format_open(file, NULL, err);
    error_set(err, EIO, "another program changed the kept copy");
    return NULL;
}

static struct time_text time_of(const struct copy *copy)
{
    return time_text((time_t)(copy->when / NANOSECONDS));
}

static void print_copy(const struct copies *copies, size_t index, struct buffer *out)
{
    static const char *const reasons[] = {
        [SHELF_KEPT] = "before a first removal",
        [SHELF_VERSIONS] = "before a later removal",
        [SHELF_REPLACED] = "before an undo or restore",
    };
    const struct copy *copy = copy_at(copies, index);
    struct error ignored;
    struct file *file = open_file(copies, copy, &ignored);
    struct container *container = file ? open_graph(copy, file, &ignored) : NULL;
    buffer_printf(out, "%zu\t%s\t%s\t", index + 1, time_of(copy).text, reasons[copy->shelf]);
    for (enum scope scope = 0; container && scope < SCOPE_GRAPH; scope++) {
        uint64_t count = container->graph->scopes[scope].count;
        buffer_printf(out, "%s%" PRIu64 " %s", scope > 0 ? ", " : "", count,
                      count == 1 ? scope_noun(scope) : scope_name(scope));
    }
    if (!container)
        buffer_add_text(out, "unreadable");
    buffer_printf(out, "\t%s/%s/%s/%s\n", copies->folder->path, copies->folder->part,
                  shelf_names[copy->shelf], copy->name);
    release(container);
    release(file);
}

bool state_folder_list(struct state_folder *folder, struct buffer *lines, struct error *err)
{
    struct copies copies;
    bool ok = copies_open(&copies, folder, err);
    for (size_t i = 0; ok && i < copies.count; i++)
        print_copy(&copies, i, lines);
    copies_close(&copies);
    return ok && buffer_ok(lines, err);
}

struct restoring {
    const struct copies *copies;
    const struct copy *copy;
    bool uses_up;
    struct source *source;
    int replaced;                   /* that shelf */
    char path[2 * ENTRY_NAME_SIZE]; /* of the copy, in its part */
    char moved[ENTRY_NAME_SIZE];    /* a new name in replaced/ */
};

/* Moves a damaged copy out of the way of the next `undo`. */
static void give_up_on(const struct restoring *restoring, struct error *err)
{
    const struct state_folder *folder = restoring->copies->folder;
    struct error cause = *err;
    if (cause.code == EIO && renameat(restoring->copies->visit.part, restoring->path,
                                      restoring->replaced, restoring->moved) == 0)
        error_set(err, EIO,
                  "%s; nothing was restored, the copy is now %s/%s/replaced/%s, and another "
                  "undo tries the one before it",
                  cause.message, folder->path, folder->part, restoring->moved);
}

static bool put_back(const struct restoring *restoring, const struct notices *notices,
                     struct error *err)
{
    const struct state_folder *folder = restoring->copies->folder;
    struct source *source = restoring->source;
    struct file *file = open_file(restoring->copies, restoring->copy, err);
    struct container *container = file ? open_graph(restoring->copy, file, err) : NULL;
    if (!container) {
        release(file);
        if (restoring->uses_up)
            give_up_on(restoring, err);
        return false;
    }
    release(container);
    bool replaces = source_exists(source);
    bool ok = (!replaces || source_keep(source, restoring->replaced, restoring->moved, err)) &&
              (is_directory(file) ? source_restore_directory(source, file->descriptor, err)
                                  : source_restore(source, file, err));
    release(file);
    if (!ok) {
        (void)folder_remove(restoring->replaced, restoring->moved);
        return false;
    }
    if (restoring->uses_up)
        (void)folder_remove(restoring->copies->visit.part, restoring->path);
    if (replaces)
        notice(notices, "the file that this replaced is now %s/%s/replaced/%s", folder->path,
               folder->part, restoring->moved);
    notice(notices, "the copy is of %s, so every edit since then is taken back",
           time_of(restoring->copy).text);
    return true;
}

static const struct copy *choose(const struct copies *copies, const char *source_path,
                                 uint64_t number, struct error *err)
{
    if (number != UNDO_COPY && number <= copies->count)
        return copy_at(copies, number - 1);
    for (size_t i = copies->count; number == UNDO_COPY && i-- > 0;)
        if (copy_at(copies, i)->shelf == SHELF_KEPT)
            return copy_at(copies, i);
    if (number == UNDO_COPY)
        error_set(err, ENOENT,
                  "%s: nothing to undo; a copy is kept only before an edit removes something",
                  source_path);
    else
        error_set(err, ENOENT, "%s: it has no kept version %" PRIu64 "; `heliosfs log` lists them",
                  source_path, number);
    return NULL;
}

bool state_folder_restore(struct state_folder *folder, const char *source_path, uint64_t number,
                          const struct notices *notices, struct error *err)
{
    struct copies copies;
    struct restoring restoring = {.copies = &copies, .uses_up = number == UNDO_COPY};
    if (!(restoring.source = source_open_unread(source_path, err)))
        return false;
    bool ok = copies_open(&copies, folder, err) &&
              (restoring.copy = choose(&copies, source_path, number, err));
    if (ok) {
        (void)snprintf(restoring.path, sizeof restoring.path, "%s/%s",
                       shelf_names[restoring.copy->shelf], restoring.copy->name);
        (void)snprintf(restoring.moved, sizeof restoring.moved, "%ju", (uintmax_t)state_now());
        restoring.replaced = state_descend(copies.visit.part, shelf_names[SHELF_REPLACED], true);
        ok = restoring.replaced >= 0
                 ? put_back(&restoring, notices, err)
                 : error_errno(err, "cannot use the state folder %s", folder->path);
        if (restoring.replaced >= 0)
            close(restoring.replaced);
    }
    copies_close(&copies);
    source_close(restoring.source);
    return ok;
}
