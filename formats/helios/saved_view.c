/*
 * The places are those of helios-web 0.10. A setting can be in a view up to three times, as nested
 * objects or under a key with dots in it, so places are matched by their keys joined with dots.
 */
#include "formats/helios/saved_view.h"

#include "formats/helios/positions.h"
#include "formats/helios/view_names.h"
#include "model/base/base64.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"

#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>

#define VIEW_PATH "graph/attrs/" VIEW_ATTRIBUTE

static void follow_positions(struct rewriter *rewriter, struct span object, enum scope scope)
{
    (void)scope;
    if (!json_span_is(object, '{') || !helios_positions_affected(rewriter->change))
        return;
    struct buffer old = {0};
    struct buffer now = {0};
    bool known = key_is(json_span_get(object, "encoding"), "float32-base64") &&
                 base64_parse(&old, rewriter_text(rewriter, json_span_get(object, "data"))) &&
                 old.size % POSITION_BYTES == 0;
    rewriter->unknown |= !known;
    if (!buffer_ok(&old, rewriter->err) ||
        (known &&
         !helios_positions_follow(rewriter->change, buffer_span(&old), &now, rewriter->err)))
        rewriter->failed = true;
    struct span rest = known && !span_equal(buffer_span(&old), buffer_span(&now))
                           ? json_span_inside(object)
                           : span_of("");
    for (struct span key, value; json_span_next(&rest, &key, &value);) {
        if (key_is(key, "length")) {
            buffer_printf(rewriter_replace(rewriter, value), "%zu", now.size / sizeof(float));
        } else if (key_is(key, "byteLength")) {
            buffer_printf(rewriter_replace(rewriter, value), "%zu", now.size);
        } else if (key_is(key, "data")) {
            buffer_add_char(rewriter_replace(rewriter, value), '"');
            base64_add(rewriter->out, buffer_span(&now));
            buffer_add_char(rewriter->out, '"');
        }
    }
    buffer_free(&old);
    buffer_free(&now);
}

/* A removed id takes the comma before it along, or the one after it if no id precedes it. */
static void follow_ids(struct rewriter *rewriter, struct span list, enum scope scope)
{
    if (!json_span_is(list, '[') || !helios_change_moves(rewriter->change, scope))
        return;
    struct span rest = json_span_inside(list);
    const char *first = text_trim(rest).data;
    const char *last_end = first;
    bool any_kept = false;
    for (struct span item; !rewriter->failed && json_span_next(&rest, NULL, &item);) {
        int64_t id = -1;
        uint32_t now = SLOT_GONE;
        if (!json_span_integer(item, &id) || id < 0)
            rewriter->unknown = true;
        else if (!helios_change_slot(rewriter->change, scope, (uint64_t)id, &now, rewriter->err))
            rewriter->failed = true;
        const char *end = item.data + item.size;
        const char *start = !any_kept ? first : now == SLOT_GONE ? last_end : item.data;
        if (any_kept || now != SLOT_GONE)
            rewriter_replace(rewriter, (struct span){start, (size_t)(end - start)});
        if (now != SLOT_GONE)
            buffer_printf(rewriter->out, "%" PRIu32, now);
        any_kept |= now != SLOT_GONE;
        last_end = end;
    }
    if (last_end > first && !any_kept)
        buffer_add_text(rewriter_replace(rewriter, list), "[]");
}

static void follow_count(struct rewriter *rewriter, struct span value, enum scope scope)
{
    uint64_t count = rewriter->change->after->scopes[scope].count;
    if (count != rewriter->change->before->scopes[scope].count &&
        json_span_integer(value, &(int64_t){0}))
        buffer_printf(rewriter_replace(rewriter, value), "%" PRIu64, count);
}

static void require_version(struct rewriter *rewriter, struct span version, enum scope scope)
{
    (void)scope;
    rewriter->unknown |= !span_equal(version, span_of("1"));
}

static const struct {
    const char *pattern;
    void (*follow)(struct rewriter *rewriter, struct span value, enum scope scope);
    enum scope scope;
} places[] = {
    {"payload.layoutRuntimeState.version", require_version, SCOPE_GRAPH},
    {"payload.storageState.version", require_version, SCOPE_GRAPH},
    {"payload.storageState.state.version", require_version, SCOPE_GRAPH},
    {"payload.layoutRuntimeState.positions", follow_positions, SCOPE_NODES},
    {"payload.layoutRuntimeState.nodeCount", follow_count, SCOPE_NODES},
    {"payload.networkSource.nodeCount", follow_count, SCOPE_NODES},
    {"payload.networkSource.edgeCount", follow_count, SCOPE_EDGES},
    {"payload.*.positions.current", follow_positions, SCOPE_NODES},
    {"payload.*.selection.*selectedNodes", follow_ids, SCOPE_NODES},
    {"payload.*.selection.*selectedEdges", follow_ids, SCOPE_EDGES},
    {"payload.*camera*.targetNodeIndices", follow_ids, SCOPE_NODES},
    {"payload.*.selection.*SelectionAttribute", helios_follow_names, SCOPE_NODES},
    {"payload.*.labels.*source", helios_follow_names, SCOPE_NODES},
    {"payload.*.labels.*fallbackSources", helios_follow_names, SCOPE_NODES},
    {"payload.*.hover.*hoverLabelSource", helios_follow_names, SCOPE_NODES},
    {"payload.*.layout.*positionAttribute", helios_follow_names, SCOPE_NODES},
    {"payload.*.filters.*rules", helios_follow_filter_rules, SCOPE_GRAPH},
    {"payload.*.mappers.*node*", helios_follow_mapper, SCOPE_NODES},
    {"payload.*.mappers.*edge*", helios_follow_mapper, SCOPE_EDGES},
};

static void follow_members(struct rewriter *rewriter, struct span object)
{
    struct buffer *path = &rewriter->path;
    size_t start = path->size;
    struct span rest = json_span_inside(object);
    for (struct span key, value; !rewriter->failed && json_span_next(&rest, &key, &value);) {
        struct span name = rewriter_text(rewriter, key);
        buffer_add_text(path, start > 0 ? "." : "");
        buffer_add(path, name.data, name.size);
        if (!buffer_text(path))
            return;
        size_t place = 0;
        size_t count = COUNT_OF(places);
        while (place < count && fnmatch(places[place].pattern, path->data, 0) != 0)
            place++;
        if (place < count)
            places[place].follow(rewriter, value, places[place].scope);
        else if (json_span_is(value, '{'))
            follow_members(rewriter, value);
        path->size = start;
    }
}

static bool check_version(struct span view, bool *known, struct error *err)
{
    struct buffer compact = {0};
    bool valid = json_text_compact(&compact, view, err);
    buffer_free(&compact);
    *known = valid && key_is(json_span_get(text_trim(view), "schema"), "helios-web.persistence") &&
             span_equal(json_span_get(text_trim(view), "version"), span_of("1"));
    return valid || err->code == EINVAL;
}

bool helios_view_follow(const struct helios_change *change, struct span view, struct buffer *out,
                        struct error *err)
{
    bool known;
    if (!check_version(view, &known, err))
        return false;
    struct rewriter rewriter = {.change = change, .copied = view.data, .out = out, .err = err};
    if (known)
        follow_members(&rewriter, text_trim(view));
    bool ok = !rewriter.failed && buffer_ok(&rewriter.path, err) &&
              buffer_ok(&rewriter.string, err) && buffer_ok(&rewriter.notices, err);
    if (ok && (!known || rewriter.unknown)) {
        notice(change->notices,
               "the saved view is of an unknown version, so it stays as it is and may no longer "
               "fit the graph; save it again in Helios Web, or remove " VIEW_PATH);
        rewriter.copied = view.data;
        out->size = rewriter.notices.size = 0;
    }
    rewriter_replace(&rewriter, span_after(view, view.size));
    for (struct span rest = buffer_span(&rewriter.notices); ok && rest.size > 0;) {
        struct span line = text_cut(&rest, '\n');
        notice(change->notices, "%.*s", (int)line.size, line.data);
    }
    buffer_free(&rewriter.path);
    buffer_free(&rewriter.string);
    buffer_free(&rewriter.notices);
    return ok && buffer_ok(out, err);
}
