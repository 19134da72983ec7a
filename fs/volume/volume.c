/* Opening a volume, and following its source. */
#include "fs/volume/volume.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>

/* While a changed source cannot be read, trying again takes at most this share of the time. */
#define RELOAD_PAUSE_FACTOR 4

static bool show_source(struct volume *volume, struct error *err)
{
    struct container *container = source_container(volume->source);
    struct timespec time = container_modified(container);
    if (volume->now)
        time = time_after(time, volume->now->time);
    struct snapshot *snapshot = snapshot_new(container->graph, container, time, err);
    if (!snapshot)
        return false;
    release(volume->now);
    release(volume->basis);
    volume->now = snapshot;
    volume->basis = retain(container);
    volume->source_kept = false;
    history_forget_graphs(&volume->history);
    return true;
}

static bool start_at_view(struct volume *volume, struct error *err)
{
    const char *path = volume->options.view;
    struct root *top = NULL;
    if (!path || !place_parse_views(&volume->roots, path, &top, err))
        return !path;
    volume->views.top = retain(top);
    return volume_has(volume, &(struct place){.kind = PLACE_ROOT}, err) ||
           error_prefix(err, "%s: ", QUOTE(path, strlen(path)));
}

struct volume *volume_open(const char *path, const struct volume_options *options,
                           struct error *err)
{
    struct volume *volume = calloc(1, sizeof *volume);
    if (!volume) {
        error_memory(err);
        return NULL;
    }
    volume->options = *options;
    volume->work_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    history_init(&volume->history, options->undo_limit);
    views_init(&volume->views);
    volume->source = source_open(path, options->access, &options->notices, err);
    if (!volume->source || !show_source(volume, err) || !start_at_view(volume, err)) {
        volume_close(volume);
        return NULL;
    }
    volume->original = retain(volume->now);
    volume->permissions = source_permissions(volume->source);
    if (source_writable(volume->source))
        volume->state_folder = state_folder_open(source_path(volume->source), &volume->no_folder);
    else
        error_set(&volume->no_folder, EROFS, "the source is read-only");
    return volume;
}

uint64_t volume_element_count(const struct volume *volume)
{
    const struct elements *scopes = volume->now->graph->scopes;
    return scopes[SCOPE_NODES].count + scopes[SCOPE_EDGES].count;
}

void volume_close(struct volume *volume)
{
    if (!volume)
        return;
    history_clear(&volume->history);
    views_free(&volume->views);
    roots_free(&volume->roots);
    buffer_free(&volume->undone_copy);
    release(volume->transaction.start);
    release(volume->now);
    release(volume->original);
    release(volume->basis);
    release(volume->spill);
    if (volume->state_folder)
        state_folder_close(volume->state_folder);
    if (volume->source)
        source_close(volume->source);
    pthread_mutex_destroy(&volume->work_lock);
    free(volume);
}

void volume_admit_readers(struct volume *volume)
{
    assert(!volume->working);
    volume->working = true;
    pthread_mutex_lock(&volume->work_lock);
    if (volume->reader_lock)
        pthread_mutex_unlock(volume->reader_lock);
}

void volume_exclude_readers(struct volume *volume)
{
    pthread_mutex_unlock(&volume->work_lock);
    if (volume->reader_lock)
        pthread_mutex_lock(volume->reader_lock);
    volume->working = false;
}

struct permissions volume_permissions(struct volume *volume)
{
    if (!volume->working)
        volume->permissions = source_permissions(volume->source);
    return volume->permissions;
}

void volume_refresh(struct volume *volume)
{
    /* A transaction keeps its view to the end, where its save is refused. */
    if (volume->transaction.serial != 0 || volume->working)
        return;
    bool changed = source_changed(volume->source);
    if (!changed && container_origin(source_container(volume->source)) == volume->now->origin) {
        volume->unreadable.code = 0;
        return;
    }
    double start = seconds_now();
    if (start < volume->next_reload)
        return;
    const struct notices *notices = &volume->options.notices;
    struct error err;
    if ((!changed || source_reload(volume->source, notices, &err)) && show_source(volume, &err)) {
        volume->unreadable.code = 0;
        notice(notices, "%s was changed by another program; showing its new content",
               source_path(volume->source));
        return;
    }
    double spent = seconds_now() - start;
    volume->next_reload = spent > 0.01 ? start + spent * RELOAD_PAUSE_FACTOR : 0;
    if (volume->unreadable.code == 0)
        notice(notices, "the source changed and cannot be read, so edits are refused for now: %s",
               err.message);
    volume->unreadable = err;
}

const struct rules *volume_rules(const struct volume *volume)
{
    return container_rules(volume->basis);
}

bool volume_rescue(struct volume *volume, const char *name, struct span text, struct buffer *path,
                   struct error *err)
{
    if (!volume->state_folder) {
        *err = volume->no_folder;
        return false;
    }
    return state_folder_rescue(volume->state_folder, name, text, path, err) &&
           (buffer_text(path) || error_memory(err));
}
