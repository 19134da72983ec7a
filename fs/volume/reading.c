/* Looking into a volume: what is at a place, and what it holds. */
#include "fs/volume/volume.h"

#include "model/graph/adjacency.h"

#include <inttypes.h>
#include <stdio.h>

const struct snapshot *volume_saved(const struct volume *volume)
{
    return volume->transaction.serial != 0 ? volume->transaction.start : volume->now;
}

static const struct snapshot *snapshot_of(const struct volume *volume, const struct root *root)
{
    const struct root *base = root_base(root);
    if (!base)
        return volume->now;
    return base->kind == ROOT_ORIGINAL
               ? volume->original
               : history_after(&volume->history, base->edit, volume_saved(volume));
}

const struct snapshot *volume_snapshot(const struct volume *volume, const struct place *place)
{
    const struct snapshot *snapshot = snapshot_of(volume, place->root);
    return snapshot ? snapshot : volume->now;
}

bool volume_hides(const struct volume *volume, const struct place *place)
{
    return root_hides(place->root) || root_hides(volume->views.top);
}

static struct view *view_showing(struct volume *volume, const struct place *place,
                                 const struct snapshot *snapshot, unsigned scopes,
                                 struct error *err)
{
    /* The mount's own files have to be there even if its --view no longer makes sense. */
    if (place_is(place, OF_MOUNT))
        return retain(snapshot->whole);
    return views_get(&volume->views, place->root, snapshot->whole, scopes, err);
}

struct view *volume_view(struct volume *volume, const struct place *place,
                         const struct snapshot *snapshot, struct error *err)
{
    return view_showing(volume, place, snapshot, ALL_SCOPES, err);
}

/* Those whose elements decide whether the place exists, and what it lists or holds. */
static unsigned scopes_shown_at(const struct place *place)
{
    switch (place->kind) {
    case PLACE_ROOT:
    case PLACE_SCOPE:
    case PLACE_ATTRS:
    case PLACE_SCHEMA:
        return 0;
    case PLACE_COUNT:
    case PLACE_IDS:
    case PLACE_LIST:
    case PLACE_TABLE:
    case PLACE_ATTRIBUTE:
    case PLACE_SUMMARY:
        return 1U << place->scope;
    default:
        return ALL_SCOPES;
    }
}

/* In a transaction the chunks are those of the file that a save would write. */
static struct container *container_now(struct volume *volume, struct error *err)
{
    if (volume->basis->graph != volume->now->graph) {
        pthread_mutex_lock(&volume->work_lock);
        struct container *preview =
            source_preview(volume->source, volume->basis, volume->now->graph, err);
        pthread_mutex_unlock(&volume->work_lock);
        if (!preview)
            return NULL;
        release(volume->basis);
        volume->basis = preview;
    }
    return retain(volume->basis);
}

static bool data_showing(struct volume *volume, const struct place *place, unsigned scopes,
                         struct place_data *data, struct error *err)
{
    const struct snapshot *snapshot = snapshot_of(volume, place->root);
    *data = (struct place_data){0};
    if (!snapshot)
        return error_set(err, ENOENT, "no such file or directory");
    if (!(data->view = view_showing(volume, place, snapshot, scopes, err)))
        return false;
    data->graph = retain(data->view->graph);
    if (place_is(place, NEEDS_CONTAINER) && !place_data_is_view(data))
        return (data->container =
                    place->root ? retain(snapshot->origin) : container_now(volume, err));
    return !place_is(place, NEEDS_ADJACENCY) ||
           (data->adjacency = retain(adjacency_renew(&volume->views.adjacency, data->graph, err)));
}

bool volume_data(struct volume *volume, const struct place *place, struct place_data *data,
                 struct error *err)
{
    return data_showing(volume, place, ALL_SCOPES, data, err);
}

bool volume_data_to_read(struct volume *volume, const struct place *place, struct place_data *data,
                         struct error *err)
{
    return data_showing(volume, place, scopes_shown_at(place), data, err);
}

bool volume_find_child(struct volume *volume, const struct place *directory, const char *name,
                       struct place *child, bool *possible, struct error *err)
{
    if (directory->kind != PLACE_BY_ID) {
        *possible = place_child(directory, name, &volume->roots, child);
        return true;
    }
    struct place_data data;
    bool ok = volume_data(volume, directory, &data, err) &&
              place_find_element(directory, &data, name, child, possible, err);
    place_data_release(&data);
    return ok;
}

static void list_history(struct volume *volume, const struct place *directory, place_visitor *visit,
                         void *context)
{
    const struct history *history = &volume->history;
    uint64_t here = history_position(history);
    for (uint64_t edit = here - history->undoable; edit <= here + history->redoable; edit++) {
        char name[24];
        struct place child;
        (void)snprintf(name, sizeof name, "%" PRIu64, edit);
        if (place_child(directory, name, &volume->roots, &child) && !visit(context, name, &child))
            return;
    }
}

bool volume_list(struct volume *volume, const struct place *directory, place_visitor *visit,
                 void *context, struct error *err)
{
    struct place_data data;
    bool ok =
        volume_data_to_read(volume, directory, &data, err) && place_exists(directory, &data, err);
    if (ok && directory->kind == PLACE_HISTORY)
        list_history(volume, directory, visit, context);
    else if (ok)
        place_list(directory, &data, volume->options.list_all, visit, context);
    place_data_release(&data);
    return ok;
}

bool volume_list_elements(struct volume *volume, const struct place *directory, uint64_t first,
                          place_visitor *visit, void *context, struct error *err)
{
    if (directory->kind != PLACE_BY_ID)
        return true;
    struct place_data data;
    bool ok = volume_data(volume, directory, &data, err) &&
              place_list_elements(directory, data.graph, first, visit, context, err);
    place_data_release(&data);
    return ok;
}

bool volume_has(struct volume *volume, const struct place *place, struct error *err)
{
    struct place_data data;
    bool has = volume_data_to_read(volume, place, &data, err) && place_exists(place, &data, err);
    place_data_release(&data);
    return has;
}

bool volume_can_write(struct volume *volume, const struct place *place)
{
    struct container *container = volume->basis;
    if (place->kind == PLACE_CHUNK && !place->root) {
        struct error ignored;
        container = container_now(volume, &ignored);
        release(container); /* the volume holds it */
    }
    return source_writable(volume->source) && container && place_writable(place, container);
}

static struct content *render_info(const struct volume *volume, const struct place *place,
                                   const struct graph *graph, struct error *err)
{
    struct buffer text = {0};
    container_describe(root_base(place->root) ? volume_snapshot(volume, place)->origin
                                              : volume->basis,
                       graph, &text);
    return content_of_text(&text, err);
}

struct content *volume_render(struct volume *volume, const struct place *place, struct error *err)
{
    struct place_data data;
    struct content *content = NULL;
    if (volume_data_to_read(volume, place, &data, err) && place_exists(place, &data, err))
        content = place->kind == PLACE_INFO ? render_info(volume, place, data.graph, err)
                                            : content_new(place, &data, err);
    place_data_release(&data);
    return content;
}

bool volume_print(struct volume *volume, const struct place *place, struct buffer *out,
                  struct error *err)
{
    struct content *content = volume_render(volume, place, err);
    volume_admit_readers(volume);
    bool ok = content && content_print(content, out, err);
    volume_exclude_readers(volume);
    release(content);
    return ok;
}
