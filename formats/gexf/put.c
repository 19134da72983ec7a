/* Stores one value in a GEXF element. */
#include "formats/gexf/gexf.h"
#include "model/base/json_span.h"
#include "model/base/lines.h"
#include "model/base/search.h"

#include <errno.h>
#include <stdio.h>

static uint32_t add_value(struct edits *edits, uint32_t after, struct span id)
{
    uint32_t list = after ? part_at(&edits->now, after)->parent
                          : xml_kept_child(edits, FIRST_PART, "attvalues");
    list = list ? list : xml_add(edits, FIRST_PART, NO_PART, "attvalues");
    uint32_t element =
        xml_add(edits, list, after ? after : edits_last_child(edits, list), "attvalue");
    xml_set_attribute(edits, element, span_of("for"), id);
    return element;
}

static void put_viz(struct rewrite *rewrite, struct span key, const struct field *old,
                    struct span text)
{
    struct edits *edits = &rewrite->edits;
    struct span name = text_cut(&key, '.');
    uint32_t element = old ? part_at(&edits->now, old->part)->parent : NO_PART;
    FOR_CHILDREN (child, &edits->now, FIRST_PART)
        if (!old && part_at(&edits->now, child)->form == PART_GROUP && edits_keep(edits, child) &&
            span_equal(xml_local_name(edits_name(edits, child)), name))
            element = child;
    if (!element) {
        struct span prefix = gexf_viz_prefix(&rewrite->plan->layout->frame);
        prefix = prefix.size > 0 ? prefix : span_of("viz");
        edits->scratch.size = 0;
        buffer_printf(&edits->scratch, "%.*s:%.*s", (int)prefix.size, prefix.data, (int)name.size,
                      name.data);
        element = edits_append(edits, FIRST_PART, PART_GROUP, buffer_span(&edits->scratch));
    }
    xml_set_attribute(edits, element, key, text);
}

static bool put_meta(struct rewrite *rewrite, struct span key, const struct field *old,
                     struct spelled value)
{
    struct edits *edits = &rewrite->edits;
    uint32_t root = xml_root(&edits->now);
    uint32_t meta = xml_child(&rewrite->record->parsed, root, "meta");
    meta = meta ? meta : xml_kept_child(edits, root, "meta");
    meta = meta ? meta : xml_add(edits, root, NO_PART, "meta");
    char name[sizeof "lastmodifieddate"];
    (void)snprintf(name, sizeof name, "%.*s", (int)key.size - 1, key.data + 1);
    if (key.data[0] == KEY_ATTRIBUTE)
        xml_set_attribute(edits, meta, span_after(key, 1), value.text);
    else
        xml_set_text(edits,
                     old ? old->part : xml_add(edits, meta, edits_last_child(edits, meta), name),
                     value);
    return true;
}

/* Makes a run of elements from a JSON array of objects, and reuses the old ones in order. */
struct items {
    struct rewrite *rewrite;
    const struct field *old;
    struct span id;   /* of attvalues */
    uint32_t list;    /* or the element that holds them, */
    const char *name; /* and their name */
    const struct declared_type *type;
    uint32_t last;
    bool reusing;
    struct buffer storage;
};

/* The old element after `last`, or NO_PART. */
static uint32_t next_old(const struct items *items)
{
    const struct record *record = items->rewrite->record;
    if (!items->old)
        return NO_PART;
    if (items->list) {
        uint32_t next = items->last ? part_at(&record->parsed, items->last)->next
                                    : part_at(&record->parsed, items->list)->child;
        while (next && part_at(&record->parsed, next)->form != PART_GROUP)
            next = part_at(&record->parsed, next)->next;
        return next;
    }
    const struct field *fields = field_at(record, 0);
    size_t at = 0;
    SEARCH_PAST(at, field_count(record), middle, fields[middle].part <= items->last);
    while (at < field_count(record) && fields[at].code != items->old->code)
        at++;
    return at < field_count(record) ? fields[at].part : NO_PART;
}

static bool is_settable(const struct items *items, struct span name)
{
    static const char *const times[] = {"start",     "end",        "startopen", "endopen",
                                        "timestamp", "timestamps", "intervals"};
    for (size_t i = 0; i < COUNT_OF(times); i++)
        if (span_equal(name, span_of(times[i])))
            return true;
    return span_equal(name, span_of(items->list ? "for" : "value"));
}

static bool put_item(struct items *items, struct span object, struct error *err)
{
    struct edits *edits = &items->rewrite->edits;
    const struct parsed *parsed = &items->rewrite->record->parsed;
    if (!json_span_is(object, '{') || (!items->list && json_span_get(object, "value").size == 0))
        return error_set(err, EINVAL,
                         "each item must be an object like {%s\"start\":\"2001\"}, and %s is none",
                         items->list ? "" : "\"value\":1,", QUOTE(object.data, object.size));
    uint32_t old = items->reusing ? next_old(items) : NO_PART;
    items->reusing = old;
    items->last = old           ? old
                  : items->list ? xml_add(edits, items->list, items->last, items->name)
                                : add_value(edits, items->last, items->id);
    for (uint32_t child = old ? part_at(parsed, old)->child : NO_PART; child;
         child = part_at(parsed, child)->next)
        if (part_at(parsed, child)->form == PART_ATTRIBUTE &&
            (items->list || !(span_equal(part_name(parsed, child), span_of("for")) ||
                              span_equal(part_name(parsed, child), span_of("id")))))
            edits_remove(edits, child);
    for (struct span rest = json_span_inside(object), name, json, text;
         json_span_next(&rest, &name, &json);) {
        name = (struct span){name.data + 1, name.size - 2};
        uint32_t had = NO_PART;
        for (uint32_t child = old ? part_at(parsed, old)->child : NO_PART; child;
             child = part_at(parsed, child)->next)
            had = !edits_keep(edits, child) && span_equal(part_name(parsed, child), name) ? child
                                                                                          : had;
        if (!had && !is_settable(items, name))
            return error_set(err, EINVAL, "GEXF has no %s here; use start, end or timestamp",
                             QUOTE(name.data, name.size));
        bool typed = items->type && !items->type->is_list && span_equal(name, span_of("value"));
        if (!gexf_scalar_text(json, typed ? items->type : NULL, &items->storage, &text, err))
            return false;
        if (had)
            edit_of(edits, had)->fate = FATE_KEPT;
        /* The tree shows a number in its shortest form, which is no change. */
        if (!(had && typed && shape_in(shape_of(part_text(parsed, had)), SHAPES_NUMBER) &&
              shape_of(text) == SHAPE_REAL &&
              shape_real(text) == shape_real(text_trim(part_text(parsed, had)))))
            xml_set_attribute(edits, items->last, name, text);
    }
    return true;
}

static bool put_items(struct items items, struct span json, struct error *err)
{
    bool ok =
        json_span_count(json) > 0 ||
        error_set(err, EINVAL, "this must be an array of one or more objects; for none, write \\N");
    items.reusing = true;
    for (struct span rest = json_span_inside(json), object;
         ok && json_span_next(&rest, NULL, &object);)
        ok = put_item(&items, object, err);
    while (ok && items.reusing && (items.last = next_old(&items)) != NO_PART)
        edits_remove(&items.rewrite->edits, items.last);
    buffer_free(&items.storage);
    return ok;
}

static bool put_listed(struct rewrite *rewrite, struct span name, const struct field *old,
                       struct span json, struct error *err)
{
    static const char *const names[][2] = {
        {"spells", "spell"}, {"slices", "slice"}, {"parents", "parent"}};
    struct edits *edits = &rewrite->edits;
    size_t kind = (size_t)span_equal(name, span_of(names[1][0])) +
                  2 * (size_t)span_equal(name, span_of(names[2][0]));
    if (old)
        rewrite_remove(rewrite, old->earlier);
    uint32_t list =
        old ? old->part
            : xml_add(edits, FIRST_PART, edits_last_child(edits, FIRST_PART), names[kind][0]);
    return (list || error_memory(err)) &&
           put_items((struct items){rewrite, old, .list = list, .name = names[kind][1]}, json, err);
}

static bool wants_brackets(const struct rewrite *rewrite, const struct field *old,
                           const struct stored_key *key)
{
    const struct parsed *frame = &rewrite->plan->layout->frame;
    struct span model =
        key && old && !text_blank(old->text) ? old->text : span_of(key ? key->sample : "");
    return model.size > 0 ? span_starts_with(text_trim(model), "[")
                          : xml_attribute_is(frame, xml_root(frame), "version", "1.3");
}

static bool put_value(struct rewrite *rewrite, struct span id, const struct field *old,
                      struct spelled value, struct error *err)
{
    const struct declared_type *type = value.key ? value.key->type : NULL;
    if (gexf_is_timed(value.key))
        return put_items((struct items){rewrite, old, id, .type = type}, value.text, err);
    struct buffer list = {0};
    bool ok =
        value.shape != SHAPE_NESTED ||
        gexf_spell_list(value.text, type, wants_brackets(rewrite, old, value.key), &list, err);
    if (old)
        rewrite_remove(rewrite, old->earlier);
    xml_set_attribute(&rewrite->edits, old ? old->part : add_value(&rewrite->edits, NO_PART, id),
                      span_of("value"),
                      value.shape == SHAPE_NESTED ? buffer_span(&list) : value.text);
    buffer_free(&list);
    return ok;
}

bool gexf_put(struct rewrite *rewrite, struct span key, const struct field *old,
              struct spelled value, struct error *err)
{
    struct span name = span_after(key, 1);
    if (old && !span_equal(field_key(rewrite->record, old), key)) {
        rewrite_remove(rewrite, old);
        old = NULL;
    }
    if (value.is_direction)
        value.text = span_of(value.text.data[0] == 't' ? "directed" : "undirected");
    if (rewrite->record->scope == SCOPE_GRAPH)
        return put_meta(rewrite, key, old, value);
    if (key.data[0] == KEY_VALUE)
        return put_value(rewrite, name, old, value, err);
    if (key.data[0] == KEY_LIST)
        return put_listed(rewrite, name, old, value.text, err);
    if (key.data[0] == KEY_VIZ)
        put_viz(rewrite, name, old, value.text);
    else
        xml_set_attribute(&rewrite->edits, FIRST_PART, name, value.text);
    return true;
}

/* Other programs fail on part of a colour. */
bool gexf_finish(struct rewrite *rewrite, struct error *err)
{
    const struct edits *edits = &rewrite->edits;
    FOR_CHILDREN (child, &edits->now, FIRST_PART) {
        if (rewrite->record->scope == SCOPE_GRAPH || !edit_of(edits, child)->touched ||
            !edits_keep(edits, child) || part_at(&edits->now, child)->form != PART_GROUP ||
            !span_equal(xml_local_name(edits_name(edits, child)), span_of("color")))
            continue;
        size_t channels = 0;
        for (const char *channel = "rgb"; *channel; channel++)
            channels +=
                edits_child(edits, child, PART_ATTRIBUTE, (struct span){channel, 1}) != NO_PART;
        if (channels < 3 &&
            (channels > 0 || !edits_child(edits, child, PART_ATTRIBUTE, span_of("hex"))))
            return error_set(err, EINVAL,
                             "a colour needs all of viz.r, viz.g and viz.b; set or "
                             "remove them together, in table.tsv or one `heliosfs run`");
    }
    return true;
}
