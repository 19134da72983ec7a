/* Rescued text in the state folder. */
#include "formats/io/location.h"
#include "fs/backup/internal.h"
#include "model/base/printable.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* A message would escape these characters, and its path could then not be copied and used. */
static void blank_unprintable(char *name)
{
    for (struct span rest = span_of(name); rest.size > 0;) {
        char shown[PRINTABLE_CHARACTER_MAX];
        char *first = name + (rest.data - name);
        printable_take(shown, &rest, PRINTABLE_LINE);
        if (shown[0] != *first)
            *first = '_';
    }
}

/* Tries NAME, then NAME.N for an N that no earlier mount can have used. */
static int create_unused(int shelf, const char *wanted, char name[ENTRY_NAME_SIZE])
{
    char safe[SAFE_NAME_MAX + 1];
    state_safe_name(safe, wanted);
    blank_unprintable(safe);
    (void)snprintf(name, ENTRY_NAME_SIZE, "%s", safe);
    for (uint64_t number = state_now() / 1000000;; number++) {
        int descriptor = openat(shelf, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
        (void)snprintf(name, ENTRY_NAME_SIZE, "%s.%ju", safe, (uintmax_t)number);
    }
}

static bool store_text(const struct state_folder *folder, int shelf, const char *wanted,
                       struct span text, char name[ENTRY_NAME_SIZE], struct error *err)
{
    int descriptor = create_unused(shelf, wanted, name);
    if (descriptor < 0)
        return error_errno(err, "%s: cannot make a file", folder->path);
    bool ok = descriptor_write(descriptor, 0, text, folder->path, err) &&
              ((fsync(descriptor) == 0 && directory_sync(shelf)) ||
               error_errno(err, "%s: cannot write", folder->path));
    close(descriptor);
    if (!ok)
        (void)unlinkat(shelf, name, 0);
    return ok;
}

void state_folder_print_rescued(const struct state_folder *folder, struct buffer *path)
{
    buffer_printf(path, "%s/%s/%s", folder->path, folder->part, shelf_names[SHELF_RESCUED]);
}

bool state_folder_rescue(struct state_folder *folder, const char *name, struct span text,
                         struct buffer *path, struct error *err)
{
    struct visit visit;
    if (!state_enter(folder, SHELF_RESCUED, true, &visit, err))
        return false;
    if (!folder->pruned)
        state_prune(folder, visit.root, "");
    char stored[ENTRY_NAME_SIZE];
    bool ok = store_text(folder, visit.shelf, name, text, stored, err);
    state_leave(&visit);
    if (ok)
        buffer_printf(path, "%s/%s/rescued/%s", folder->path, folder->part, stored);
    return ok && buffer_ok(path, err);
}

bool state_folder_rescue_graph(struct state_folder *folder, const struct format *format,
                               const struct graph *graph, struct buffer *path, struct error *err)
{
    struct visit visit;
    if (!state_enter(folder, SHELF_RESCUED, true, &visit, err))
        return false;
    char safe[SAFE_NAME_MAX + 1];
    state_safe_name(safe, strrchr(folder->source, '/') + 1);
    blank_unprintable(safe);
    struct location location = {.directory = visit.shelf};
    (void)snprintf(location.name, sizeof location.name, "%ju-%s", (uintmax_t)state_now(), safe);
    memcpy(location.shown, location.name, sizeof location.name);
    bool ok = source_create_in(&location,
                               &(struct new_source){format, graph, .level = LEVEL_DEFAULT}, err);
    state_leave(&visit);
    if (ok)
        buffer_printf(path, "%s/%s/rescued/%s", folder->path, folder->part, location.name);
    return ok && (buffer_text(path) || error_memory(err));
}
