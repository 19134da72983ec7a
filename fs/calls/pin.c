/* The mount's side of CONTROL_PIN and CONTROL_FETCH. */
#include "fs/calls/internal.h"

#include <errno.h>
#include <stdio.h>

static const struct snapshot *pinned_snapshot(struct volume *volume, const struct place *place,
                                              bool as_mounted, struct view **view,
                                              struct error *err)
{
    struct place_data data;
    bool ok = volume_data(volume, place, &data, err);
    const struct snapshot *snapshot =
        as_mounted ? volume->original : volume_snapshot(volume, place);
    if (ok && !as_mounted)
        *view = retain(data.view);
    else if (ok && !(*view = volume_view(volume, place, snapshot, err)))
        ok = false;
    place_data_release(&data);
    return ok ? snapshot : NULL;
}

static enum control_standing standing_of(struct volume *volume, const struct snapshot *snapshot)
{
    const struct snapshot *saved = volume_saved(volume);
    if (snapshot->origin != saved->origin || source_changed(volume->source))
        return STANDING_REPLACED;
    return snapshot->graph == saved->graph ? STANDING_SAVED : STANDING_OTHER_VERSION;
}

static bool pin_graph(struct volume *volume, struct listing *listing, struct control_pin *pin,
                      struct error *err)
{
    const struct place *place = &listing->place;
    if (place->kind != PLACE_ROOT)
        return error_set(err, EISDIR,
                         "this directory of a mount is not a graph; name the mount point, a view, "
                         ".heliosfs/original or .heliosfs/history/N");
    if (listing->pinned)
        return error_set(err, EBUSY, "this descriptor has pinned a graph already; open another");
    volume_refresh(volume);
    struct view *view = NULL;
    const struct snapshot *snapshot = pinned_snapshot(volume, place, pin->as_mounted, &view, err);
    if (!snapshot)
        return false;
    const struct container *container =
        pin->as_mounted || root_base(place->root) ? snapshot->origin : volume->basis;
    pin->standing = standing_of(volume, snapshot);
    pin->origin = snapshot->origin->graph->scopes[SCOPE_NODES].present->serial;
    (void)snprintf(pin->format, sizeof pin->format, "%s", container->format->name);
    struct buffer lines = {0};
    container_describe_own(container, &lines);
    if (buffer_ok(&lines, err))
        listing->pinned = graph_sender_new(view->graph, buffer_span(&lines), err);
    buffer_free(&lines);
    release(view);
    return listing->pinned;
}

void tree_pin(struct tree *tree, struct listing *listing, struct control_pin *pin)
{
    *pin = (struct control_pin){.as_mounted = pin->as_mounted};
    struct error err;
    tree_lock_to_edit(tree);
    bool ok = pin_graph(tree->volume, listing, pin, &err);
    tree_end_edit(tree, 0);
    if (ok)
        return;
    pin->code = err.code == NAMES_NOTHING ? ENOENT : err.code;
    (void)snprintf(pin->message, sizeof pin->message, "%s", err.message);
}

void tree_fetch(struct tree *tree, struct listing *listing, struct control_fetch *fetch)
{
    tree_lock(tree);
    struct graph_sender *sender = retain(listing->pinned);
    tree_unlock(tree, 0);
    struct error err;
    bool ok = sender ? graph_sender_read(sender, fetch->part, fetch->offset, fetch->data,
                                         sizeof fetch->data, &fetch->size, &err)
                     : error_set(&err, EINVAL, "no graph was pinned on this descriptor");
    release(sender);
    fetch->code = ok ? 0 : err.code;
    if (!ok)
        (void)snprintf(fetch->data, sizeof fetch->data, "%s", err.message);
}
