/* Opening a volume, following its source, and looking into it. */
#include "fs/volume/volume.h"

#include "model/graph/adjacency.h"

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

struct volume *volume_open(const char *path, const struct volume_options *options,
                           struct error *err)
{
    struct volume *volume = calloc(1, sizeof *volume);
    if (!volume) {
        error_memory(err);
        return NULL;
    }
    volume->options = *options;
    history_init(&volume->history, options->undo_limit);
    volume->source = source_open(path, options->access, &options->notices, err);
    if (!volume->source || !show_source(volume, err)) {
        volume_close(volume);
        return NULL;
    }
    volume->original = retain(volume->now);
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
    buffer_free(&volume->undone_copy);
    release(volume->transaction.start);
    release(volume->now);
    release(volume->original);
    release(volume->basis);
    release(volume->adjacency);
    if (volume->state_folder)
        state_folder_close(volume->state_folder);
    if (volume->source)
        source_close(volume->source);
    free(volume);
}

void volume_refresh(struct volume *volume)
{
    /* A transaction keeps its view to the end, where its save is refused. */
    if (volume->transaction.serial != 0)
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
    return volume->basis->format->rules;
}

const struct snapshot *volume_snapshot(const struct volume *volume, const struct place *place)
{
    return place->original ? volume->original : volume->now;
}

/* In a transaction the chunks are those of the file that a save would write. */
static struct container *container_now(struct volume *volume, struct error *err)
{
    if (volume->basis->graph != volume->now->graph) {
        struct container *draft =
            source_preview(volume->source, volume->basis, volume->now->graph, err);
        if (!draft)
            return NULL;
        release(volume->basis);
        volume->basis = draft;
    }
    return retain(volume->basis);
}

static struct adjacency *adjacency_of(struct volume *volume, const struct graph *graph,
                                      struct error *err)
{
    if (!volume->adjacency || !adjacency_fits(volume->adjacency, graph)) {
        struct adjacency *next = adjacency_after(volume->adjacency, graph, err);
        release(volume->adjacency);
        volume->adjacency = next;
    }
    return retain(volume->adjacency);
}

bool volume_data(struct volume *volume, const struct place *place, struct place_data *data,
                 struct error *err)
{
    const struct snapshot *snapshot = volume_snapshot(volume, place);
    *data = (struct place_data){.graph = retain(snapshot->graph)};
    if (place_needs_container(place)) {
        data->container = place->original ? retain(snapshot->origin) : container_now(volume, err);
        return data->container;
    }
    if (place_needs_adjacency(place)) {
        data->adjacency = adjacency_of(volume, data->graph, err);
        return data->adjacency;
    }
    return true;
}

bool volume_has(struct volume *volume, const struct place *place, struct error *err)
{
    struct place_data data;
    bool has = volume_data(volume, place, &data, err) && place_exists(place, &data, err);
    place_data_release(&data);
    return has;
}

bool volume_can_write(struct volume *volume, const struct place *place)
{
    struct place_data data = {.graph = volume->now->graph, .container = volume->basis};
    struct error ignored;
    if (place->kind == PLACE_CHUNK && !place->original) {
        data.container = container_now(volume, &ignored);
        release(data.container); /* the volume holds it */
    }
    return source_writable(volume->source) && data.container && place_writable(place, &data);
}

struct content *volume_render(struct volume *volume, const struct place *place, struct error *err)
{
    if (place->kind == PLACE_INFO) {
        struct buffer text = {0};
        container_describe(place->original ? volume->original->origin : volume->basis,
                           volume_snapshot(volume, place)->graph, &text);
        return content_of_text(&text, err);
    }
    struct place_data data;
    struct content *content = NULL;
    if (volume_data(volume, place, &data, err) && place_exists(place, &data, err))
        content = content_new(place, &data, err);
    place_data_release(&data);
    return content;
}

bool volume_print(struct volume *volume, const struct place *place, struct buffer *out,
                  struct error *err)
{
    struct content *content = volume_render(volume, place, err);
    bool ok = content && content_print(content, out, err);
    release(content);
    return ok;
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
