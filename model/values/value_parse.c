#include "model/values/value_parse.h"

#include "model/base/escape.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"
#include "model/values/scalar.h"

#include <errno.h>
#include <math.h>

static bool is_space(char c)
{
    return c == ' ' || c == '\t';
}

static bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static inline struct span trim(struct span text, bool (*unwanted)(char))
{
    while (text.size > 0 && unwanted(text.data[text.size - 1]))
        text.size--;
    while (text.size > 0 && unwanted(text.data[0]))
        text = span_after(text, 1);
    return text;
}

static bool may_be_missing(const struct value_parser *parser)
{
    return parser->type.kind == KIND_CATEGORY || !parser->rules ||
           parser->rules->allow_missing(parser->type);
}

/* `text` is what asked for it: nothing, or the text for a missing value. */
static bool add_missing(struct value_parser *parser, struct span text, uint32_t cells,
                        struct block_builder *out, struct error *err)
{
    if (!may_be_missing(parser)) {
        bool is_float = parser->type.kind == KIND_F32 || parser->type.kind == KIND_F64;
        return error_set(err, EINVAL,
                         "%s, and this format cannot store a missing %s; write a value%s",
                         text.size == 0 ? "the value is empty" : MISSING_TEXT " means missing",
                         type_name(parser->type).text, is_float ? ", such as nan" : "");
    }
    for (uint32_t i = 0; i < cells; i++)
        block_builder_add(out, (struct cell){.missing = true});
    return true;
}

static inline bool read_scalar(const struct value_parser *parser, enum kind kind, struct span text,
                               union scalar *value, struct error *err)
{
    if (!scalar_parse(kind, text, value))
        return scalar_refuse(kind, text, err);
    /* The commonest floats are settled here, without a call. */
    return (kind == KIND_F32 ? isnormal(value->f32) : kind != KIND_F64 || isnormal(value->f64)) ||
           rules_allow_float(parser->rules, parser->type, value, err);
}

static inline bool parse_scalar(struct value_parser *parser, struct span text,
                                struct block_builder *out, struct error *err)
{
    if (text.size == 0 || text_is_missing(text))
        return add_missing(parser, text, 1, out, err);
    union scalar value;
    if (!read_scalar(parser, parser->type.kind, text, &value, err))
        return false;
    block_builder_add(out, (struct cell){&value, kind_width(parser->type.kind), false});
    return true;
}

static bool refuse_count(const struct value_parser *parser, struct span text, size_t count,
                         const char *separator, struct error *err)
{
    return error_set(err, EINVAL, "%s has %zu element%s, but %s takes %u; separate them with %s",
                     QUOTE(text.data, text.size), count, count == 1 ? "" : "s",
                     type_name(parser->type).text, parser->type.dimension, separator);
}

static bool parse_scalars(struct value_parser *parser, struct span text, struct block_builder *out,
                          struct error *err)
{
    if (text.size == 0 || text_is_missing(text))
        return add_missing(parser, text, parser->type.dimension, out, err);
    size_t count = 0;
    for (struct span rest = text; rest.size > 0; count++) {
        struct span word = {rest.data, 0};
        while (word.size < rest.size && !is_space(rest.data[word.size]))
            word.size++;
        if (count < parser->type.dimension && !parse_scalar(parser, word, out, err))
            return false;
        rest = trim(span_after(rest, word.size), is_space);
    }
    return count == parser->type.dimension || refuse_count(parser, text, count, "spaces", err);
}

/* Afterwards `text` may be in the parser's scratch buffer. */
static bool unescape(struct value_parser *parser, struct span *text, unsigned place,
                     struct error *err)
{
    if (!memchr(text->data, '\\', text->size))
        return true;
    parser->scratch.size = 0;
    escape_undo(&parser->scratch, *text, place);
    *text = buffer_span(&parser->scratch);
    return buffer_ok(&parser->scratch, err);
}

static bool allow_text(const struct value_parser *parser, struct span text, struct error *err)
{
    return !parser->rules || parser->rules->allow_text(parser->type, text, err);
}

static bool add_string(struct value_parser *parser, struct span text, struct block_builder *out,
                       struct error *err)
{
    if (!allow_text(parser, text, err))
        return false;
    block_builder_add(out, (struct cell){text.data, text.size, false});
    return true;
}

static const struct dictionary *known_labels(const struct value_parser *parser)
{
    return parser->extended ? parser->extended : parser->dictionary;
}

static bool add_label(struct value_parser *parser, struct span label, int32_t *code,
                      struct error *err)
{
    if (!allow_text(parser, label, err))
        return false;
    int64_t next = dictionary_next_code(known_labels(parser));
    if (next < parser->first_new_code)
        next = parser->first_new_code;
    if (next > INT32_MAX)
        return error_set(err, EINVAL,
                         "no code is left for the new label %s; give it one in categories/",
                         QUOTE(label.data, label.size));
    if (!parser->extended)
        parser->extended = dictionary_copy(parser->dictionary, err);
    *code = (int32_t)next;
    return parser->extended && dictionary_add(parser->extended, *code, label, err);
}

/* Whether `text` gives a code instead of a label. 007 is a label, as its zeros would be lost. */
static bool spells_code(const struct value_parser *parser, struct span text, int32_t *code)
{
    if (span_starts_with(text, CODE_PREFIX))
        text = span_after(text, strlen(CODE_PREFIX));
    else if (parser->labels_only || dictionary_count(parser->dictionary) > 0)
        return false;
    text = trim(text, is_space);
    union scalar value;
    if (!scalar_parse(KIND_I32, text, &value) ||
        (text.size > 1 && text.data[0] == '0' && text.data[1] != '.'))
        return false;
    *code = value.i32;
    return true;
}

/* Keeps a written code apart from those of the labels that the same text adds. */
static bool claim_code(struct value_parser *parser, int32_t code, struct error *err)
{
    struct span label;
    if (dictionary_label(parser->extended, code, &label) &&
        !dictionary_label(parser->dictionary, code, &(struct span){0}))
        return error_set(err, EINVAL,
                         "code %d has just gone to the new label %s; write labels only, or "
                         "first give them codes in categories/",
                         code, QUOTE(label.data, label.size));
    if (parser->first_new_code <= code)
        parser->first_new_code = (int64_t)code + 1;
    return true;
}

static bool read_code(struct value_parser *parser, struct span text, unsigned place, int32_t *code,
                      struct error *err)
{
    if (spells_code(parser, text, code))
        return claim_code(parser, *code, err);
    return unescape(parser, &text, place, err) &&
           (dictionary_code(known_labels(parser), text, code) ||
            add_label(parser, text, code, err));
}

/* Empty text names nothing, unless the dictionary has an empty label. */
static bool is_no_label(const struct value_parser *parser, struct span text)
{
    return text.size == 0 && !dictionary_code(parser->dictionary, text, &(int32_t){0});
}

/* One string or category. */
static bool parse_text(struct value_parser *parser, struct span text, unsigned place,
                       struct block_builder *out, struct error *err)
{
    bool is_string = parser->type.kind == KIND_STRING;
    if (text_is_missing(text) || (!is_string && is_no_label(parser, text)))
        return add_missing(parser, text, 1, out, err);
    if (is_string)
        return unescape(parser, &text, place, err) && add_string(parser, text, out, err);
    int32_t code = 0;
    if (!read_code(parser, text, place, &code, err))
        return false;
    block_builder_add(out, (struct cell){&code, sizeof code, false});
    return true;
}

static bool parse_texts(struct value_parser *parser, struct span text, struct block_builder *out,
                        struct error *err)
{
    if (text.size == 0 || text_is_missing(text))
        return add_missing(parser, text, parser->type.dimension, out, err);
    size_t count = 0;
    struct span rest = text;
    for (bool more = true; more; count++) {
        struct span element;
        more = escape_split(&rest, &element);
        if (count < parser->type.dimension &&
            !parse_text(parser, element, ESCAPE_IN_LIST, out, err))
            return false;
    }
    return count == parser->type.dimension || refuse_count(parser, text, count, "semicolons", err);
}

static bool read_member(struct value_parser *parser, struct span text, struct member *member,
                        struct error *err)
{
    const char *colon = parser->type.kind == KIND_WEIGHTED_MULTICATEGORY
                            ? memrchr(text.data, ':', text.size)
                            : NULL;
    union scalar weight = {.f32 = 1};
    if (colon) {
        size_t label_size = (size_t)(colon - text.data);
        struct span number = trim(span_after(text, label_size + 1), is_space);
        if (!read_scalar(parser, KIND_F32, number, &weight, err))
            return error_prefix(err, "the weight in %s: ", QUOTE(text.data, text.size));
        text.size = label_size;
    }
    if (text_is_missing(text))
        return error_set(err, EINVAL, "a member of a set cannot be missing; leave it out");
    member->weight = weight.f32;
    return read_code(parser, text, ESCAPE_IN_LIST, &member->code, err);
}

static bool parse_members(struct value_parser *parser, struct span text, struct block_builder *out,
                          struct error *err)
{
    if (text_is_missing(text))
        return add_missing(parser, text, 1, out, err);
    struct buffer members = {0};
    bool ok = true;
    for (bool more = text.size > 0; ok && more;) {
        struct span element;
        struct member member = {0};
        more = escape_split(&text, &element);
        if (is_no_label(parser, element))
            continue;
        ok = read_member(parser, element, &member, err);
        buffer_add(&members, &member, sizeof member);
    }
    ok = ok && buffer_ok(&members, err);
    if (ok)
        block_builder_add(out, (struct cell){members.data, members.size, false});
    buffer_free(&members);
    return ok;
}

static bool parse_json(struct value_parser *parser, struct span text, struct block_builder *out,
                       struct error *err)
{
    if (text.size == 0 || text_is_missing(text))
        return add_missing(parser, text, 1, out, err);
    if (span_starts_with(text, "\\\""))
        text = span_after(text, 1);
    parser->scratch.size = 0;
    if (!json_text_compact(&parser->scratch, text, err) ||
        !allow_text(parser, buffer_span(&parser->scratch), err))
        return false;
    block_builder_add(out, (struct cell){parser->scratch.data, parser->scratch.size, false});
    return true;
}

static inline bool parse_line(struct value_parser *parser, struct span text,
                              struct block_builder *out, struct error *err)
{
    bool is_vector = parser->type.dimension > 1;
    switch (parser->type.kind) {
    case KIND_STRING:
    case KIND_CATEGORY:
        return is_vector ? parse_texts(parser, text, out, err)
                         : parse_text(parser, text, ESCAPE_PLAIN, out, err);
    case KIND_MULTICATEGORY:
    case KIND_WEIGHTED_MULTICATEGORY:
        return parse_members(parser, text, out, err);
    case KIND_JSON:
        return parse_json(parser, trim(text, is_space), out, err);
    default:
        return is_vector ? parse_scalars(parser, trim(text, is_space), out, err)
                         : parse_scalar(parser, trim(text, is_space), out, err);
    }
}

static bool parse_file(struct value_parser *parser, struct span text, struct block_builder *out,
                       struct error *err)
{
    if (text.size == 0 && may_be_missing(parser))
        return add_missing(parser, text, parser->type.dimension, out, err);
    if (type_equal(parser->type, (struct type){KIND_STRING, 1})) {
        if (text.size > 0 && text.data[text.size - 1] == '\n')
            text.size--;
        return text_is_missing(text) ? add_missing(parser, text, 1, out, err)
                                     : add_string(parser, text, out, err);
    }
    text = trim(text, is_line_end);
    if (parser->type.kind != KIND_JSON && memchr(text.data, '\n', text.size))
        return error_set(err, EINVAL, "%s has several lines; write one %s, on one line",
                         QUOTE(text.data, text.size), type_name(parser->type).text);
    return parse_line(parser, text, out, err);
}

bool value_parse(struct value_parser *parser, struct span text, enum value_style style,
                 struct block_builder *out, struct error *err)
{
    if (text.size == 0)
        text.data = ""; /* an empty buffer has no memory to point to */
    /* The commonest case by far goes straight to its parser. */
    if (parser->type.kind <= KIND_F64 && parser->type.dimension == 1 && style != STYLE_FILE)
        return parse_scalar(parser, trim(text, is_space), out, err);
    return style == STYLE_FILE ? parse_file(parser, text, out, err)
                               : parse_line(parser, text, out, err);
}

void value_parser_free(struct value_parser *parser)
{
    release(parser->extended);
    parser->extended = NULL;
    buffer_free(&parser->scratch);
}

void value_unescape(struct buffer *out, struct span text)
{
    escape_undo(out, text, ESCAPE_PLAIN);
}
