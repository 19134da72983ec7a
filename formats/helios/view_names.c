#include "formats/helios/view_names.h"

#include "model/base/json_text.h"
#include "model/base/lines.h"
#include "model/values/name.h"

#include <ctype.h>
#include <inttypes.h>

static void tell(struct rewriter *rewriter, struct attribute_fate fate, const char *problem)
{
    struct buffer line = {0};
    buffer_printf(&line, "the saved view uses %s/attrs/%s, %s\n", scope_name(fate.scope),
                  name_spell(fate.old->name).text, problem);
    struct buffer *told = &rewriter->notices;
    told->failed |= line.failed;
    if (!line.failed && (told->size == 0 || !memmem(told->data, told->size, line.data, line.size)))
        buffer_add(told, line.data, line.size);
    buffer_free(&line);
}

/* What is in a list, or else the value itself, for json_span_next. */
static struct span items_of(struct span value)
{
    if (json_span_is(value, '{'))
        return span_of("");
    return json_span_is(value, '[') ? json_span_inside(value) : value;
}

static bool reads_alike(struct type a, struct type b)
{
    return a.dimension == b.dimension &&
           (a.kind == b.kind || (kind_is_number(a.kind) && kind_is_number(b.kind)));
}

/* `value` is a string that holds `prefix` and then the attribute's name. */
static void rename_in(struct rewriter *rewriter, struct span value, const char *prefix,
                      struct attribute_fate fate)
{
    if (!fate.old)
        return;
    if (!fate.now) {
        tell(rewriter, fate, "which is gone; choose another in Helios Web");
        return;
    }
    if (!reads_alike(fate.old->column->type, fate.now->column->type))
        tell(rewriter, fate, "whose type has changed; set it up again in Helios Web");
    if (!fate_is_rename(fate))
        return;
    struct buffer name = {0};
    buffer_printf(&name, "%s%s", prefix, fate.now->name);
    json_text_quote(rewriter_replace(rewriter, value), buffer_span(&name));
    rewriter->out->failed |= name.failed;
    buffer_free(&name);
}

static struct attribute_fate fate_of(struct rewriter *rewriter, struct span value, enum scope scope)
{
    return helios_attribute_fate(rewriter->change, scope, rewriter_text(rewriter, value));
}

void helios_follow_names(struct rewriter *rewriter, struct span names, enum scope scope)
{
    for (struct span rest = items_of(names), name; json_span_next(&rest, NULL, &name);)
        rename_in(rewriter, name, "", fate_of(rewriter, name, scope));
}

/* To a mapper these names always mean the index or a _helios_visuals_ attribute. */
static bool is_mapper_word(struct span name)
{
    static const char *const words[] = {
        "$index",   "color",     "size",      "state",       "outline",   "outlineColor",
        "position", "edgeColor", "edgeWidth", "edgeOpacity", "edgeState", "edgeEndpointSize"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (span_equal(name, span_of(words[i])))
            return true;
    }
    return false;
}

/* An edge's mapper can read its ends' attributes, with a prefix. */
static struct attribute_fate mapper_input(struct rewriter *rewriter, struct span value,
                                          enum scope scope, const char **prefix)
{
    struct span name = rewriter_text(rewriter, value);
    *prefix = span_starts_with(name, "@node.")    ? "@node."
              : span_starts_with(name, "@nodes.") ? "@nodes."
                                                  : "";
    name = span_after(name, strlen(*prefix));
    if (is_mapper_word(name))
        return (struct attribute_fate){0};
    return helios_attribute_fate(rewriter->change, **prefix ? SCOPE_NODES : scope, name);
}

static void follow_mapper_inputs(struct rewriter *rewriter, struct span names, enum scope scope)
{
    for (struct span rest = items_of(names), name; json_span_next(&rest, NULL, &name);) {
        const char *prefix;
        struct attribute_fate fate = mapper_input(rewriter, name, scope, &prefix);
        rename_in(rewriter, name, prefix, fate);
        if (fate.now && is_mapper_word(span_of(fate.now->name)))
            tell(rewriter, fate, "whose new name means something else to a mapper; choose another");
    }
}

static void follow_codes(struct rewriter *rewriter, struct span list, struct attribute_fate fate)
{
    for (struct span rest = items_of(list), item; json_span_next(&rest, NULL, &item);) {
        int64_t code;
        struct dictionary_entry now;
        if (json_span_integer(item, &code) && code >= INT32_MIN && code <= INT32_MAX &&
            helios_label_fate(fate, (int32_t)code, &now) && now.code != code)
            buffer_printf(rewriter_replace(rewriter, item), "%" PRId32, now.code);
    }
}

void helios_follow_mapper(struct rewriter *rewriter, struct span object, enum scope scope)
{
    if (!json_span_is(object, '{') || !helios_change_redefines(rewriter->change))
        return;
    struct attribute_fate categories = {0};
    struct span inputs = items_of(json_span_get(object, "attributes"));
    struct span input;
    if (key_is(json_span_get(object, "type"), "categorical") &&
        json_span_next(&inputs, NULL, &input))
        categories = mapper_input(rewriter, input, scope, &(const char *){NULL});
    struct span rest = json_span_inside(object);
    for (struct span key, value; json_span_next(&rest, &key, &value);) {
        if (key_is(key, "attributes"))
            follow_mapper_inputs(rewriter, value, scope);
        else if (key_is(key, "nodeAttribute"))
            follow_mapper_inputs(rewriter, value, SCOPE_NODES);
        else if (key_is(key, "domain") && categories.now)
            follow_codes(rewriter, value, categories);
        else if (!key_is(key, "meta"))
            helios_follow_mapper(rewriter, value, scope);
    }
}

static void follow_labels(struct rewriter *rewriter, struct span list, struct attribute_fate fate)
{
    for (struct span rest = items_of(list), item; json_span_next(&rest, NULL, &item);) {
        struct span label = rewriter_text(rewriter, item);
        int32_t code;
        struct dictionary_entry now;
        if (dictionary_code(fate.old->column->dictionary, label, &code) &&
            helios_label_fate(fate, code, &now) && !span_equal(now.label, label))
            json_text_quote(rewriter_replace(rewriter, item), now.label);
    }
}

static bool is_word_byte(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

static bool fits_a_query(const char *name)
{
    bool fits = !is_digit(*name);
    for (; fits && *name; name++)
        fits = is_word_byte(*name);
    return fits;
}

static bool labels_stay(struct attribute_fate fate)
{
    const struct dictionary *before = fate.old->column->dictionary;
    if (!kind_has_labels(fate.now->column->type.kind))
        return true;
    for (size_t i = 0; i < dictionary_count(before); i++) {
        if (!dictionary_code(fate.now->column->dictionary, dictionary_at(before, i).label,
                             &(int32_t){0}))
            return false;
    }
    return true;
}

static bool is_lost_to_filters(struct attribute_fate fate)
{
    if (!fate.old || !fate.now)
        return fate.old;
    struct type old = fate.old->column->type;
    struct type now = fate.now->column->type;
    if (old.kind == KIND_CATEGORY && now.kind == KIND_STRING)
        old.kind = KIND_STRING; /* a label is compared as text already */
    return !reads_alike(old, now) || (fate_is_rename(fate) && !fits_a_query(fate.now->name));
}

/* Takes the next word that is in no string. After a dot it is an attribute of nodes. */
static bool next_query_word(struct span *rest, struct span *word, bool *after_dot)
{
    size_t at = 0;
    for (bool quoted = false; at < rest->size && (quoted || !is_word_byte(rest->data[at])); at++) {
        quoted ^= rest->data[at] == '"';
        at += rest->data[at] == '\\' && at + 1 < rest->size;
    }
    *after_dot = at > 0 && rest->data[at - 1] == '.';
    *word = (struct span){rest->data + at, 0};
    while (at + word->size < rest->size && is_word_byte(word->data[word->size]))
        word->size++;
    *rest = span_after(*rest, at + word->size);
    return word->size > 0;
}

/* A query is the user's own text, so it is not rewritten. Returns an attribute that breaks it. */
static struct attribute_fate check_query(struct rewriter *rewriter, struct span query,
                                         enum scope scope)
{
    bool after_dot;
    for (struct span word; next_query_word(&query, &word, &after_dot);) {
        struct attribute_fate fate =
            helios_attribute_fate(rewriter->change, after_dot ? SCOPE_NODES : scope, word);
        if (is_lost_to_filters(fate) || fate_is_rename(fate))
            return fate;
        if (fate.now && !labels_stay(fate))
            tell(rewriter, fate, "in a query, and its labels have changed; check that filter");
    }
    return (struct attribute_fate){0};
}

/* Helios Web fails to load a file with a filter that it cannot run, so that one is switched off. */
static void follow_filter_rule(struct rewriter *rewriter, struct span rule)
{
    enum scope scope = key_is(json_span_get(rule, "scope"), "edge") ? SCOPE_EDGES : SCOPE_NODES;
    struct attribute_fate fate = fate_of(rewriter, json_span_get(rule, "attribute"), scope);
    struct attribute_fate obstacle =
        is_lost_to_filters(fate)
            ? fate
            : check_query(rewriter, rewriter_text(rewriter, json_span_get(rule, "query")), scope);
    struct span rest = json_span_inside(rule);
    if (obstacle.old && !span_equal(json_span_get(rule, "enabled"), span_of("false"))) {
        tell(rewriter, obstacle,
             "in a filter that cannot run any more and is now switched off; set it up again in "
             "Helios Web");
        if (json_span_get(rule, "enabled").size == 0)
            buffer_add_text(rewriter_replace(rewriter, (struct span){rest.data, 0}),
                            "\"enabled\": false, ");
    }
    for (struct span key, value; json_span_next(&rest, &key, &value);) {
        if (key_is(key, "enabled") && obstacle.old)
            buffer_add_text(rewriter_replace(rewriter, value), "false");
        else if (key_is(key, "attribute") && fate_is_rename(fate))
            json_text_quote(rewriter_replace(rewriter, value), span_of(fate.now->name));
        else if (key_is(key, "values") && fate.now)
            follow_labels(rewriter, value, fate);
    }
}

void helios_follow_filter_rules(struct rewriter *rewriter, struct span rules, enum scope scope)
{
    (void)scope;
    for (struct span rest = items_of(rules), rule; json_span_next(&rest, NULL, &rule);) {
        if (json_span_is(rule, '{'))
            follow_filter_rule(rewriter, rule);
    }
}
