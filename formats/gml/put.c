/* Stores values in GML lists, and keeps the graph's own keys in step. */
#include "formats/gml/gml.h"
#include "formats/text/write/plan.h"
#include "formats/text/write/spell.h"
#include "model/base/json_span.h"
#include "model/base/lines.h"

#include <ctype.h>
#include <errno.h>

bool gml_is_key(struct span name)
{
    for (size_t at = 0; at < name.size; at++)
        if (!isalnum((unsigned char)name.data[at]) && name.data[at] != '_')
            return false;
    return name.size > 0 && isalpha((unsigned char)name.data[0]);
}

/* In the frame, a new key goes before the nodes and edges. */
static uint32_t add_pair(struct edits *edits, const struct layout *layout, uint32_t list,
                         enum part_form form, struct span key)
{
    if (!edits->now.whole_file || layout->cuts.size == 0 || list != gml_graph(&layout->frame))
        return edits_append(edits, list, form, key);
    uint64_t records = ((const struct cut *)(const void *)layout->cuts.data)->at;
    uint32_t after = NO_PART;
    FOR_CHILDREN (child, &edits->now, list)
        if (part_at(&edits->now, child)->form != PART_COMMENT &&
            part_at(&edits->now, child)->end <= records)
            after = child;
    return edits_add(edits, list, after, form, key);
}

static void set_flag(const struct plan *plan, struct edits *frame, const char *key, bool value)
{
    uint32_t graph = gml_graph(&plan->layout->frame);
    uint32_t flag = edits_child(frame, graph, PART_VALUE, span_of(key));
    edits_set_value(frame,
                    flag ? flag : add_pair(frame, plan->layout, graph, PART_VALUE, span_of(key)),
                    span_of(value ? "1" : "0"));
}

bool gml_declare(struct plan *plan, struct edits *frame, struct error *err)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        FOR_ATTRIBUTES (target, plan, scope)
            if ((target->renamed || target->retyped) &&
                !plan_directs(plan, scope, target, DIRECTION_KEY))
                target_move(target, KEY_PATH, span_of(target->name));
    if (plan->after->directed != plan->before->directed)
        set_flag(plan, frame, "directed", plan->after->directed);
    bool multigraph;
    if (!plan_makes_multigraph(plan, &multigraph, err))
        return false;
    if (multigraph)
        set_flag(plan, frame, "multigraph", true);
    return true;
}

static void set_string(struct edits *edits, uint32_t part, struct span text)
{
    edits->scratch.size = 0;
    buffer_add_char(&edits->scratch, '"');
    gml_encode(&edits->scratch, text, edits->style.ascii_only);
    buffer_add_char(&edits->scratch, '"');
    edits_set_value(edits, part, buffer_span(&edits->scratch));
}

/* A JSON value that is being written as keys. */
struct json_writer {
    struct rewrite *rewrite;
    struct buffer storage;
    struct error *err;
};

static bool refuse_json(struct json_writer *writer, struct span json, const char *why)
{
    return error_set(writer->err, EINVAL, "GML cannot store %s, as %s", QUOTE(json.data, json.size),
                     why);
}

static bool add_json(struct json_writer *writer, uint32_t list, uint32_t *after, struct span key,
                     struct span json, unsigned depth);

static bool add_members(struct json_writer *writer, uint32_t list, struct span object,
                        unsigned depth)
{
    uint32_t last = NO_PART;
    for (struct span rest = json_span_inside(object), key, value;
         json_span_next(&rest, &key, &value);) {
        key = (struct span){key.data + 1, key.size - 2};
        if (!gml_is_key(key))
            return refuse_json(writer, key, "a key has only letters, digits and _");
        if (!add_json(writer, list, &last, key, value, depth + 1))
            return false;
    }
    return true;
}

static bool set_json_scalar(struct json_writer *writer, uint32_t part, struct span json)
{
    struct edits *edits = &writer->rewrite->edits;
    if (json_span_is(json, '"')) {
        struct span text = json_span_string(json, &writer->storage);
        set_string(edits, part, text);
        return buffer_ok(&writer->storage, writer->err) &&
               gml_rules.allow_text(STRING_TYPE, text, writer->err);
    }
    enum shape shape = shape_of(json);
    if (!shape_in(shape, SHAPES_NUMBER))
        return refuse_json(writer, json, "it has only numbers, strings and lists of keys");
    edits->scratch.size = 0;
    if (shape == SHAPE_REAL)
        spell_real(&edits->scratch, shape_real(json),
                   (struct spelling_model){writer->rewrite->plan->layout->syntax, span_of(""), 0});
    edits_set_value(edits, part, shape == SHAPE_REAL ? buffer_span(&edits->scratch) : json);
    return true;
}

/* An array is its key, repeated. Moves `after` on to the last part that it adds. */
static bool add_json(struct json_writer *writer, uint32_t list, uint32_t *after, struct span key,
                     struct span json, unsigned depth)
{
    bool repeats = json_span_is(json, '[');
    if (repeats && json_span_count(json) < 2)
        return refuse_json(writer, json, "an array is a repeated key, and needs two items");
    if (depth > JSON_DEPTH_MAX / 2)
        return refuse_json(writer, json, "it is nested too deeply");
    for (struct span rest = repeats ? json_span_inside(json) : json, item;
         json_span_next(&rest, NULL, &item);) {
        bool is_object = json_span_is(item, '{');
        if (is_object && !repeats && depth == 0)
            return refuse_json(writer, item,
                               "each key of a single list is an attribute, such as a.b");
        *after = edits_add(&writer->rewrite->edits, list, *after,
                           is_object ? PART_GROUP : PART_VALUE, key);
        part_at(&writer->rewrite->edits.now, *after)->use = USE_ALL;
        if (!(is_object ? add_members(writer, *after, item, depth)
                        : set_json_scalar(writer, *after, item)))
            return false;
    }
    return true;
}

static struct span last_key(struct span path)
{
    const char *dot = memrchr(path.data, '.', path.size);
    return span_after(path, dot ? (size_t)(dot - path.data) + 1 : 0);
}

static struct span stem_of(struct span path)
{
    return (struct span){path.data, path.size - last_key(path).size};
}

/* Whether the part is a list whose keys are attributes of their own. */
static bool is_flattened(const struct edits *edits, uint32_t part)
{
    const struct part *own = part_at(&edits->now, part);
    return own->form == PART_GROUP && own->use != USE_ALL;
}

/* The list that a path leads to, which is made if need be. */
static uint32_t list_of(struct rewrite *rewrite, struct span path)
{
    const struct layout *layout = rewrite->plan->layout;
    uint32_t list = rewrite->record->scope == SCOPE_GRAPH ? gml_graph(&layout->frame) : FIRST_PART;
    for (struct span stem = stem_of(path); list && stem.size > 0;) {
        struct span key = text_cut(&stem, '.');
        uint32_t inner = edits_child(&rewrite->edits, list, PART_GROUP, key);
        list = inner && is_flattened(&rewrite->edits, inner)
                   ? inner
                   : add_pair(&rewrite->edits, layout, list, PART_GROUP, key);
    }
    return list;
}

static bool put_json(struct rewrite *rewrite, struct span path, const struct field *old,
                     struct span json, struct error *err)
{
    struct json_writer writer = {rewrite, .err = err};
    uint32_t list = old ? part_at(&rewrite->edits.now, old->part)->parent : list_of(rewrite, path);
    uint32_t after = old ? old->part : edits_last_child(&rewrite->edits, list);
    rewrite_remove(rewrite, old);
    bool ok = add_json(&writer, list, &after, last_key(path), json, 0);
    buffer_free(&writer.storage);
    return ok;
}

/* igraph takes only whole numbers for ids. */
static bool check_id(const struct rewrite *rewrite, struct spelled id, struct error *err)
{
    unsigned shapes =
        stored_column_at(&rewrite->plan->layout->scopes[SCOPE_NODES], COLUMN_ID)->shapes;
    return id.shape != SHAPE_TEXT || rewrite->record->scope != SCOPE_NODES ||
           !shapes_within(shapes, SHAPES_WHOLE) ||
           error_set(err, EINVAL, "the ids in this file are whole numbers; choose one of those");
}

static bool is_plain_number(struct span text)
{
    text = span_after(text, span_starts_with(text, "-"));
    size_t digits = text_digits(text);
    struct span rest = span_after(text, digits);
    return digits > 0 && (digits == 1 || text.data[0] != '0') &&
           (rest.size == 0 || (rest.data[0] == '.' && text_is_digits(span_after(rest, 1))));
}

bool gml_put(struct rewrite *rewrite, struct span key, const struct field *old,
             struct spelled value, struct error *err)
{
    struct edits *edits = &rewrite->edits;
    struct span path = span_after(key, 1);
    struct span old_path = old ? span_after(field_key(rewrite->record, old), 1) : path;
    bool moves = old && !span_equal(old_path, path);
    if (moves && (!span_equal(stem_of(old_path), stem_of(path)) ||
                  !span_equal(part_name(&edits->now, old->part), last_key(old_path)))) {
        rewrite_remove(rewrite, old);
        old = NULL;
    }
    for (const struct field *field = old; moves && field; field = field->earlier)
        edits_set_name(edits, field->part, last_key(path));
    if (old && value.unchanged)
        return true;
    if (value.shape == SHAPE_NESTED)
        return put_json(rewrite, path, old, value.text, err);
    if (old)
        rewrite_remove(rewrite, old->earlier);
    uint32_t part = old ? old->part
                        : add_pair(edits, rewrite->plan->layout, list_of(rewrite, path), PART_VALUE,
                                   last_key(path));
    /* In a column of both numbers and strings, a number that replaces one stays bare. */
    bool bare =
        value.key && old && shape_in(old->shape, SHAPES_NUMBER) && is_plain_number(value.text);
    if (value.shape == SHAPE_BOOL)
        edits_set_value(edits, part, span_of(strchr("1tT", value.text.data[0]) ? "1" : "0"));
    else if (value.shape == SHAPE_TEXT && !bare)
        set_string(edits, part, value.text);
    else
        edits_set_value(edits, part, value.text);
    return !value.is_id || check_id(rewrite, value, err);
}

/* a and a.b would be one repeated key. */
bool gml_finish(struct rewrite *rewrite, struct error *err)
{
    const struct edits *edits = &rewrite->edits;
    for (uint32_t part = FIRST_PART + 1; part < parsed_count(&edits->now); part++) {
        uint32_t list = part_at(&edits->now, part)->parent;
        if (!is_flattened(edits, part) || !edits_keep(edits, part) || list == WHOLE_TEXT ||
            !is_flattened(edits, list) || !edit_of(edits, list)->touched)
            continue;
        struct span key = edits_name(edits, part);
        FOR_CHILDREN (sibling, &edits->now, list)
            if (edits_keep(edits, sibling) && !is_flattened(edits, sibling) &&
                span_equal(edits_name(edits, sibling), key))
                return error_set(
                    err, EINVAL,
                    "the key %s would be both a value and a list; rename one attribute",
                    QUOTE(key.data, key.size));
    }
    return true;
}
