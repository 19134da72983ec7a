/* Saves an edit into a twin of the folder, by replacing the parts that it touches. */
#include "formats/parquet_graph/saving.h"
#include "model/base/bounds.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* A part that the table has after the save. */
struct host {
    bool touched;
    struct buffer guests;
};

struct folder_save {
    struct table_save job;
    const struct stored *current;
    const struct folder *into;
    struct host *hosts;
    size_t host_count;
    bool changed;
};

static struct span path_of(const struct table_save *job, size_t host)
{
    return host < job->part_count ? span_of(job->parts->list[host].path)
                                  : dictionary_at(job->placement->paths, host).label;
}

static size_t host_named(const struct table_save *job, const struct placement *placement,
                         struct span path)
{
    int32_t code;
    if (dictionary_code(job->placement->paths, path, &code))
        return (size_t)code;
    bool opened = dictionary_code(placement->paths, path, &code) && (size_t)code < job->part_count;
    return opened ? (size_t)code : NO_HOME;
}

/* Wherever the slot was after the last save, and wherever it is now. */
static void touch_slot(struct folder_save *save, uint64_t slot)
{
    const struct placement *placements[] = {&save->current->placements[save->job.scope],
                                            save->job.placement};
    for (size_t i = 0; i < COUNT_OF(placements); i++) {
        struct span path;
        const struct graph *graph = i == 0 ? save->current->container.graph : save->job.graph;
        size_t host = placement_find(placements[i], slot, &path)
                          ? host_named(&save->job, placements[i], path)
                      : slot < graph->scopes[save->job.scope].slots ? home_of(&save->job, slot)
                                                                    : NO_HOME;
        if (host != NO_HOME)
            save->hosts[host].touched = true;
    }
}

static bool own_part_differs(const struct graph *before, const struct graph *after, bool *differs,
                             struct error *err)
{
    struct buffer slots = {0};
    *differs = before->directed != after->directed ||
               schemas_differ(&before->scopes[SCOPE_GRAPH], &after->scopes[SCOPE_GRAPH]);
    bool ok = *differs || rows_differ(before, after, SCOPE_GRAPH, &slots, err);
    *differs |= slots.size > 0;
    buffer_free(&slots);
    return ok;
}

static bool find_touched(struct folder_save *save, struct error *err)
{
    const struct table_save *job = &save->job;
    const struct graph *before = save->current->container.graph;
    const struct dictionary *old_paths = save->current->placements[job->scope].paths;
    bool all = schemas_differ(&before->scopes[job->scope], saved_elements(job));
    for (size_t i = 0; i < save->host_count; i++)
        save->hosts[i].touched =
            all ||
            (i >= job->part_count && !dictionary_code(old_paths, path_of(job, i), &(int32_t){0}));
    struct buffer slots = {0};
    bool notes = false;
    bool ok =
        all || (rows_differ(before, job->graph, job->scope, &slots, err) &&
                (job->scope == SCOPE_NODES || own_part_differs(before, job->graph, &notes, err)));
    for (size_t i = 0; ok && i < slot_list_count(&slots); i++)
        touch_slot(save, slot_list_at(&slots, i));
    if (notes)
        save->hosts[job->origin->notes_part].touched = true;
    buffer_free(&slots);
    return ok;
}

static bool remove_file(const struct folder *into, const char *path, struct error *err)
{
    return !folder_has(into->descriptor, path) ||
           (folder_may_change(into, path, err) &&
            (unlinkat(into->descriptor, path, 0) == 0 ||
             error_errno(err, "%s/%s: cannot remove it", into->name, path)));
}

/* Hadoop keeps a checksum of each file beside it, and refuses a file that does not match. */
static bool remove_checksum(const struct folder *into, const char *path, struct error *err)
{
    const char *slash = strrchr(path, '/');
    int above = slash ? (int)(slash + 1 - path) : 0;
    char checksum[PATH_MAX];
    (void)snprintf(checksum, sizeof checksum, "%.*s.%s.crc", above, path, path + above);
    return remove_file(into, checksum, err);
}

/* They repeat the footers of all parts. */
static bool remove_summaries(const struct parts *parts, const struct folder *into,
                             struct error *err)
{
    static const char *const names[] = {"_metadata", "_common_metadata"};
    bool ok = true;
    for (size_t i = 0; ok && parts && parts->is_directory && i < COUNT_OF(names); i++) {
        char path[PATH_MAX];
        (void)snprintf(path, sizeof path, "%s/%s", parts->name, names[i]);
        ok = remove_file(into, path, err) && remove_checksum(into, path, err);
    }
    return ok;
}

static bool copy_path(char path[PATH_MAX], struct span text, struct error *err)
{
    return snprintf(path, PATH_MAX, "%.*s", (int)text.size, text.data) < PATH_MAX - NAME_MAX ||
           error_set(err, ENAMETOOLONG, "%s is too long a path", QUOTE(text.data, text.size));
}

/* Those that an earlier save made, with the directories that they leave empty. */
static bool remove_needless_parts(struct folder_save *save, struct error *err)
{
    const struct dictionary *old = save->current->placements[save->job.scope].paths;
    for (size_t i = save->job.part_count; i < dictionary_count(old); i++) {
        char path[PATH_MAX];
        if (dictionary_code(save->job.placement->paths, dictionary_at(old, i).label, &(int32_t){0}))
            continue;
        save->changed = true;
        if (!copy_path(path, dictionary_at(old, i).label, err) ||
            !remove_file(save->into, path, err))
            return false;
        for (char *slash; (slash = strrchr(path, '/'));) {
            *slash = '\0';
            (void)unlinkat(save->into->descriptor, path, AT_REMOVEDIR);
        }
    }
    return true;
}

static bool list_hosts(struct folder_save *save, struct error *err)
{
    const struct placement *placement = save->job.placement;
    size_t count = placement->paths ? dictionary_count(placement->paths) : save->job.part_count;
    if (!(save->hosts = array_new(count, sizeof *save->hosts, err)))
        return false;
    save->host_count = count;
    const struct guest *guests = (const void *)placement->guests.data;
    bool ok = true;
    for (size_t i = 0; ok && i < placement->guests.size / sizeof *guests; i++) {
        slot_list_add(&save->hosts[guests[i].host].guests, guests[i].slot);
        ok = buffer_ok(&save->hosts[guests[i].host].guests, err);
    }
    return ok;
}

static bool write_touched(struct folder_save *save, struct error *err)
{
    struct table_save *job = &save->job;
    for (size_t i = 0; i < save->host_count; i++)
        if (save->hosts[i].touched)
            job->rows_to_write += slot_list_count(&save->hosts[i].guests) +
                                  (i < job->part_count ? job->parts->list[i].table->rows : 0);
    for (size_t i = 0; i < save->host_count; i++) {
        char path[PATH_MAX];
        save->changed |= save->hosts[i].touched;
        if (save->hosts[i].touched &&
            !(copy_path(path, path_of(job, i), err) && remove_checksum(save->into, path, err) &&
              write_part(job, i, &save->hosts[i].guests, save->into, path, err)))
            return false;
    }
    return true;
}

static bool save_table(struct folder_save *save, struct error *err)
{
    struct table_save *job = &save->job;
    job->parts = job->origin->ids[job->scope].parts;
    job->part_count = job->parts ? job->parts->count : 0;
    bool ok = place_elements(job, err) && list_hosts(save, err) && find_touched(save, err) &&
              write_touched(save, err) && remove_needless_parts(save, err) &&
              (!save->changed || remove_summaries(job->parts, save->into, err));
    if (ok && !job->parts && save->host_count > 0 && !save->current->placements[job->scope].paths)
        notice(save->into->notices,
               "%s: made a vertex table, since the edges alone no longer give all about the nodes",
               save->into->name);
    for (size_t i = 0; i < save->host_count; i++)
        buffer_free(&save->hosts[i].guests);
    free(save->hosts);
    free(job->ancestors);
    free(job->heirs);
    free(job->edited);
    slot_set_free(&job->left);
    return ok;
}

struct container *parquet_graph_build(const struct container *current,
                                      const struct container *basis, const struct graph *graph,
                                      const struct folder *into, struct error *err)
{
    const struct stored *origin = stored_origin(current);
    if (stored_origin(basis) != origin) {
        error_set(err, ESTALE, "%s: it was changed by another program", into->name);
        return NULL;
    }
    struct stored *saved = stored_new(err);
    struct notes notes = {0};
    bool noted = false;
    bool ok = saved && own_part_differs(origin->container.graph, graph, &noted, err) &&
              (!noted || notes_make(&notes, graph, &parquet_naming, err));
    for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++) {
        struct folder_save save = {{origin, scope, graph, .placement = &saved->placements[scope],
                                    .notes = noted && scope == SCOPE_EDGES ? &notes : NULL},
                                   (const struct stored *)current,
                                   .into = into};
        ok = save_table(&save, err);
    }
    notes_free(&notes);
    if (!ok) {
        release(saved);
        return NULL;
    }
    saved->container.graph = retain(graph);
    saved->container.origin = retain(origin);
    saved->container.modified = time_now();
    saved->container.size = origin->container.size;
    return &saved->container;
}
