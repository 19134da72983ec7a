#include "fs/calls/offline.h"

#include "formats/parquet_update.h"
#include "fs/paths/scratch_name.h"
#include "fs/volume/volume.h"
#include "model/base/held_notices.h"
#include "model/values/value_print.h"
#include "model/view/edit.h"

#include <errno.h>
#include <inttypes.h>

static bool step(struct volume *volume, struct place *place, struct span name, struct error *err)
{
    if (!volume_has(volume, place, err))
        return false;
    if (!place_is(place, DIRECTORY))
        return error_set(err, ENOTDIR, "not a directory");
    if (span_equal(name, span_of("..")))
        *place = place_parent(place);
    if (name.size == 0 || span_equal(name, span_of(".")) || span_equal(name, span_of("..")))
        return true;
    struct spelling text = {0};
    struct place child;
    bool possible = name.size <= SPELLING_MAX;
    if (possible)
        memcpy(text.text, name.data, name.size);
    if (possible && !volume_find_child(volume, place, text.text, &child, &possible, err))
        return false;
    if (!possible)
        return error_set(err, ENOENT, "no such file or directory");
    *place = child;
    return true;
}

/* All but the last step must exist. */
static bool resolve(struct volume *volume, const char *path, struct place *place, struct error *err)
{
    *place = (struct place){.kind = PLACE_ROOT};
    for (const char *end = path;; path = end + 1) {
        end = strchrnul(path, '/');
        if (!step(volume, place, (struct span){path, (size_t)(end - path)}, err))
            return false;
        if (*end == '\0')
            break;
    }
    if (place_is(place, OF_MOUNT) && !place_is(place, DIRECTORY))
        return error_set(err, ENOENT, "only a mount has this file");
    return true;
}

static bool at_path(const char *path, struct error *err)
{
    struct buffer shown = {0};
    value_print_escaped(&shown, span_of(path));
    if (err->line > 0)
        buffer_printf(&shown, ":%" PRIu64, err->line);
    if (buffer_text(&shown))
        error_prefix(err, "%s: ", shown.data);
    buffer_free(&shown);
    err->line = 0;
    return false;
}

struct name_list {
    struct buffer names;
    byte_sink *sink;
    void *context;
    struct error *err;
    bool ok;
};

static bool flush_names(struct name_list *listing)
{
    listing->ok = listing->ok && buffer_ok(&listing->names, listing->err) &&
                  (listing->names.size == 0 ||
                   listing->sink(listing->context, buffer_span(&listing->names), listing->err));
    listing->names.size = 0;
    return listing->ok;
}

static bool add_name(void *context, const char *name, const struct place *child)
{
    (void)child;
    struct name_list *listing = context;
    buffer_printf(&listing->names, "%s\n", name);
    return listing->names.size < 65536 || flush_names(listing);
}

bool offline_list(struct volume *volume, const char *path, byte_sink *sink, void *context,
                  struct error *err)
{
    struct place place;
    struct name_list listing = {.sink = sink, .context = context, .err = err, .ok = true};
    bool ok = resolve(volume, path, &place, err) && volume_has(volume, &place, err);
    if (ok && place_is(&place, DIRECTORY))
        ok = volume_list(volume, &place, add_name, &listing, err) &&
             volume_list_elements(volume, &place, 0, add_name, &listing, err);
    else if (ok)
        add_name(&listing, place_base_name(&place), &place);
    ok = ok ? flush_names(&listing) : at_path(path, err);
    buffer_free(&listing.names);
    return ok;
}

bool offline_read(struct volume *volume, const char *path, byte_sink *sink, void *context,
                  struct error *err)
{
    struct place place;
    struct content *content = NULL;
    if (!resolve(volume, path, &place, err) || !(content = volume_render(volume, &place, err)))
        return at_path(path, err);
    bool ok = content_stream(content, sink, context, err);
    release(content);
    return ok;
}

static bool check_writable(struct volume *volume, const struct place *place, struct error *err)
{
    if (!volume_has(volume, place, err)) {
        if (err->code != ENOENT || place->kind != PLACE_ATTRIBUTE)
            return false;
        if (is_scratch_name(place->name.text))
            return error_set(err, EINVAL, "that is a name for scratch files; choose another");
    }
    if (place_is(place, DIRECTORY))
        return error_set(err, EISDIR, "is a directory");
    return volume_admits(volume, 0, err) &&
           (volume_can_write(volume, place) || error_set(err, EACCES, "this file is read-only"));
}

static bool commit_text(struct volume *volume, const struct place *place, struct span text,
                        struct error *err)
{
    if (place->kind == PLACE_CHUNK)
        return volume_commit_chunk(volume, &(struct change){.place = place}, text, err);
    struct spelling name;
    struct edit_target target;
    struct view *view = volume_view(volume, place, volume->now, err);
    if (!view || !place_edit_target(place, view->graph, &name, &target, err)) {
        release(view);
        return false;
    }
    struct held_notices held = {0};
    target.notices = held_notices_open(&held);
    bool parquet = place->kind == PLACE_UPDATE && is_parquet_update(text);
    struct graph *edited =
        (parquet ? parquet_update : view_edit_text)(view, &target, text, volume_rules(volume), err);
    release(view);
    bool ok =
        edited && volume_commit(volume, &(struct change){.graph = edited, .place = place}, err);
    held_notices_release(&held, ok ? &volume->options.notices : NULL);
    release(edited);
    return ok;
}

bool offline_write(struct volume *volume, const char *path, struct span text, struct error *err)
{
    struct place place;
    return (resolve(volume, path, &place, err) && check_writable(volume, &place, err) &&
            commit_text(volume, &place, text, err)) ||
           at_path(path, err);
}
