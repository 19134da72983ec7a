/* GEXF's lists, timed values and spells, to and from JSON. */
#include "formats/gexf/gexf.h"
#include "model/base/json_span.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"

#include <errno.h>

#define SEPARATORS "|,;" /* of a list without brackets */

static const char escaped[] = "\n\r\t\b\f";
static const char letters[] = "nrtbf";

bool gexf_is_timed(const struct stored_key *key)
{
    return key && (shape_in(SHAPE_NESTED, key->shapes) ||
                   (shape_in(SHAPE_REPEATED, key->shapes) && key->type && key->type->is_list));
}

/* What does not fit its type is shown as a string. */
static void print_scalar(struct buffer *out, struct span text, const struct declared_type *type)
{
    enum shape shape = shape_of(text);
    struct span word = text_trim(text);
    int64_t whole;
    if (!type || type->shapes == SHAPES_ANY || shape == SHAPE_HUGE ||
        !shape_in(shape, type->shapes))
        json_text_quote(out, text);
    else if (shape_in(SHAPE_BOOL, type->shapes))
        buffer_add_text(out, strchr("1tT", word.data[0]) ? "true" : "false");
    else if (json_span_integer(word, &whole))
        buffer_printf(out, "%jd", (intmax_t)whole);
    else
        json_text_add_f64(out, shape_real(word));
}

/* Moves one item of [a, "b c"] to `item`. */
static void take_item(struct span *rest, struct buffer *item)
{
    *rest = text_trim(*rest);
    item->size = 0;
    size_t at = 1;
    if (rest->size == 0 || (rest->data[0] != '"' && rest->data[0] != '\'')) {
        struct span plain = text_trim(text_cut(rest, ','));
        buffer_add(item, plain.data, plain.size);
        return;
    }
    for (; at < rest->size && rest->data[at] != rest->data[0]; at++) {
        bool escape = rest->data[at] == '\\' && at + 1 < rest->size;
        const char *letter = escape ? strchr(letters, rest->data[++at]) : NULL;
        buffer_add(item, letter ? escaped + (letter - letters) : rest->data + at, 1);
    }
    *rest = span_after(*rest, at);
    text_cut(rest, ',');
}

static void print_list(struct buffer *out, struct span text, const struct declared_type *type)
{
    struct span rest = text_trim(text);
    bool brackets = span_starts_with(rest, "[") && rest.data[rest.size - 1] == ']';
    struct buffer item = {0};
    rest = brackets ? text_trim(json_span_inside(rest)) : rest;
    buffer_add_char(out, '[');
    for (bool first = true; rest.size > 0; first = false) {
        struct span own = {rest.data, 0};
        if (brackets) {
            take_item(&rest, &item);
            own = item.size > 0 ? buffer_span(&item) : own;
        } else {
            while (own.size < rest.size && !strchr(SEPARATORS, rest.data[own.size]))
                own.size++;
            rest = span_after(rest, own.size + (own.size < rest.size));
            own = text_trim(own);
        }
        buffer_add(out, ",", !first);
        print_scalar(out, own, type);
    }
    buffer_add_char(out, ']');
    out->failed |= item.failed;
    buffer_free(&item);
}

/* An element's attributes. Those of an attvalue have a `key`, and leave out the one that names it.
 */
static void print_object(struct buffer *out, const struct parsed *parsed, uint32_t element,
                         const struct stored_key *key)
{
    const char *separator = "";
    buffer_add_char(out, '{');
    FOR_CHILDREN (child, parsed, element) {
        struct span name = part_name(parsed, child);
        if (part_at(parsed, child)->form != PART_ATTRIBUTE ||
            (key && (span_equal(name, span_of("for")) || span_equal(name, span_of("id")))))
            continue;
        buffer_add_text(out, separator);
        json_text_quote(out, name);
        buffer_add_char(out, ':');
        bool typed = key && key->type && !key->type->is_list && span_equal(name, span_of("value"));
        print_scalar(out, part_text(parsed, child), typed ? key->type : NULL);
        separator = ",";
    }
    buffer_add_char(out, '}');
}

void gexf_print_json(struct record *record, const struct field *field, struct buffer *out)
{
    const struct parsed *parsed = &record->parsed;
    const struct stored_scope *stored = &record->layout->scopes[record->scope];
    const struct stored_key *key = key_at(stored, field->code);
    const char *separator = "";
    if (!gexf_is_timed(key)) {
        print_list(out, field->text, key->type);
        return;
    }
    buffer_add_char(out, '[');
    if (field_count(record) == 0) { /* the default */
        buffer_add_text(out, "{\"value\":");
        print_scalar(out, field->text, key->type && !key->type->is_list ? key->type : NULL);
        buffer_add_char(out, '}');
    }
    for (size_t i = 0; i < field_count(record); i++) {
        uint32_t part = field_at(record, i)->part;
        if (field_at(record, i)->code != field->code)
            continue;
        bool is_value = key_name(stored, field->code).data[0] == KEY_VALUE;
        for (uint32_t item = is_value ? part : part_at(parsed, part)->child; item;
             item = is_value ? NO_PART : part_at(parsed, item)->next) {
            if (part_at(parsed, item)->form != PART_GROUP)
                continue;
            buffer_add_text(out, separator);
            print_object(out, parsed, item, is_value ? key : NULL);
            separator = ",";
        }
    }
    buffer_add_char(out, ']');
}

bool gexf_scalar_text(struct span json, const struct declared_type *type, struct buffer *storage,
                      struct span *text, struct error *err)
{
    *text = json_span_string(json, storage);
    if (json_span_is(json, '[') || json_span_is(json, '{') || json_span_spells(json, "null"))
        return error_set(err, EINVAL, "GEXF cannot store %s there; use a string, number or bool",
                         QUOTE(json.data, json.size));
    if (type && !shape_in(shape_of(*text), type->shapes))
        return error_set(err, EINVAL, "%s does not fit the type that the file declares, %s",
                         QUOTE(json.data, json.size), type->name);
    return buffer_ok(storage, err) && xml_allow_text(STRING_TYPE, *text, err);
}

static bool has_any(struct span text, const char *characters)
{
    while (*characters && !text_has(text, *characters))
        characters++;
    return *characters;
}

static void add_quoted(struct buffer *out, struct span text)
{
    buffer_add_char(out, '"');
    for (const char *at = text.data; at < text.data + text.size; at++) {
        const char *special = strchr(escaped, *at);
        buffer_add(out, "\\", special || *at == '"' || *at == '\\');
        buffer_add(out, special ? letters + (special - escaped) : at, 1);
    }
    buffer_add_char(out, '"');
}

bool gexf_spell_list(struct span json, const struct declared_type *type, bool brackets,
                     struct buffer *out, struct error *err)
{
    struct buffer storage = {0};
    struct span rest = json_span_inside(json);
    bool ok = json_span_is(json, '[') ||
              error_set(err, EINVAL, "this is a list in GEXF, and %s is no array",
                        QUOTE(json.data, json.size));
    bool of_strings = !type || type->shapes == SHAPES_ANY;
    buffer_add(out, "[", brackets);
    const char *separator = "";
    for (struct span item, text; ok && json_span_next(&rest, NULL, &item);
         separator = brackets ? ", " : "|") {
        if (of_strings && !json_span_is(item, '"'))
            ok = error_set(err, EINVAL, "this is a list of strings, and %s is none",
                           QUOTE(item.data, item.size));
        if (!(ok = ok && gexf_scalar_text(item, type, &storage, &text, err)))
            break;
        bool plain = text.size > 0 && text_trim(text).size == text.size && text.data[0] != '[' &&
                     !has_any(text, brackets ? ",[]\"'\\\n\r\t" : SEPARATORS);
        buffer_add_text(out, separator);
        if (plain)
            buffer_add(out, text.data, text.size);
        else if (brackets)
            add_quoted(out, text);
        else
            ok = error_set(err, EINVAL, "before GEXF 1.3, a list cannot have the item %s",
                           QUOTE(item.data, item.size));
    }
    buffer_add(out, "]", brackets);
    buffer_free(&storage);
    return ok && buffer_ok(out, err);
}
