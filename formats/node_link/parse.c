/* JSON as parts. It is strict, except that it takes NaN and Infinity, which Python writes. */
#include "formats/node_link/node_link.h"
#include "formats/text/common/transcode.h"
#include "model/base/encoding.h"
#include "model/base/json_span.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"

#include <ctype.h>

static size_t space_end(struct span text, size_t at)
{
    return at + text_spaces(span_after(text, at));
}

/* These three return where the token ends, or the size of the text if it may go on. */

static size_t string_end(struct span text, size_t at)
{
    while (++at < text.size && text.data[at] != '"')
        at += text.data[at] == '\\';
    return at < text.size ? at + 1 : text.size;
}

static size_t word_end(struct span text, size_t at)
{
    while (at < text.size && (isalnum((unsigned char)text.data[at]) || text.data[at] == '.' ||
                              text.data[at] == '-' || text.data[at] == '+'))
        at++;
    return at;
}

static size_t value_end(struct span text, size_t at)
{
    if (text.data[at] != '{' && text.data[at] != '[')
        return text.data[at] == '"' ? string_end(text, at) : word_end(text, at);
    for (size_t depth = 0; at < text.size;) {
        char c = text.data[at];
        at = c == '"' ? string_end(text, at) : at + 1;
        depth = depth + (c == '{' || c == '[') - (c == '}' || c == ']');
        if (depth == 0)
            break;
    }
    return at;
}

bool node_link_probe(struct span head)
{
    struct buffer storage = {0};
    head = text_trim(transcode_head(head, &storage));
    bool found =
        span_starts_with(head, "{") && span_starts_with(text_trim(span_after(head, 1)), "\"");
    buffer_free(&storage);
    return found;
}

/* Takes a whole member of the outer object, or the start of its list of nodes or edges. */
static void cut_member(struct cutter *cutter, struct span rest, struct step *step)
{
    size_t at = string_end(rest, step->lead);
    struct span name = {rest.data + step->lead, at - step->lead};
    if ((at = space_end(rest, at)) < rest.size && rest.data[at] == ':')
        at = space_end(rest, at + 1);
    if (at == rest.size)
        return;
    bool nodes = json_span_string_is(name, span_of("nodes"));
    if (rest.data[at] != '[' || !(nodes || json_span_string_is(name, span_of("links")) ||
                                  json_span_string_is(name, span_of("edges")))) {
        at = value_end(rest, at);
        step->size = at < rest.size ? at : 0;
        return;
    }
    cutter->scope = nodes ? SCOPE_NODES : SCOPE_EDGES;
    if (cutter->seen & 1u << cutter->scope)
        step->fault = nodes ? "this is a second list of nodes; remove one"
                            : "this is a second list of edges; remove one";
    cutter->seen |= 1u << cutter->scope;
    cutter->after_record = false;
    cutter->depth++;
    step->size = at + 1;
}

/* The frame loses the commas between records, so they are checked here. */
static void cut_record(struct cutter *cutter, struct span rest, struct step *step)
{
    bool comma = rest.data[step->lead] == ',';
    if ((step->lead = space_end(rest, step->lead + comma)) == rest.size)
        return;
    size_t end = value_end(rest, step->lead);
    if (comma != cutter->after_record || rest.data[step->lead] == ']')
        step->fault = comma ? "the JSON is malformed: this comma is one too many"
                            : "the JSON is malformed: a comma or ] should be here";
    else if (rest.data[step->lead] != '{')
        step->fault = "in node-link JSON each node and edge is an object, and this is none";
    if (end == rest.size)
        return;
    cutter->after_record = true;
    *step = (struct step){cutter->scope, step->lead, end, step->fault};
}

struct step node_link_cut(struct cutter *cutter, struct span rest)
{
    struct step step = {SCOPE_GRAPH, .lead = text_spaces(rest)};
    if (step.lead == rest.size)
        return step;
    char first = rest.data[step.lead];
    if (cutter->depth == 2 && first != ']') {
        cut_record(cutter, rest, &step);
    } else if (cutter->depth == 1 && first == '"') {
        cut_member(cutter, rest, &step);
    } else {
        cutter->depth = cutter->depth == 2 || (cutter->depth == 0 && first == '{') ? 1
                        : first == '}'                                             ? 0
                                                                                   : cutter->depth;
        step.size = step.lead + 1;
    }
    return step;
}

struct parser {
    struct parsed *parsed;
    struct span text;
    size_t at;
    struct buffer storage;
    struct error *err;
};

static bool refuse(struct parser *parser, const char *wanted)
{
    struct span rest = span_after(parser->text, parser->at);
    if (rest.size == 0)
        return parsed_refuse(parser->parsed, parser->at, parser->err,
                             "the JSON ends too soon; if it was cut short, copy it again");
    return parsed_refuse(parser->parsed, parser->at, parser->err,
                         "the JSON is malformed: %s should be here, and not %s", wanted,
                         QUOTE(rest.data, rest.size < 20 ? rest.size : 20));
}

/* Passes white space, and then this character if it is next. */
static bool take(struct parser *parser, char c)
{
    parser->at = space_end(parser->text, parser->at);
    bool found = parser->at < parser->text.size && parser->text.data[parser->at] == c;
    parser->at += found;
    return found;
}

static bool is_escape(struct span rest)
{
    if (span_starts_with(rest, "\\u"))
        return rest.size >= 6 && hex_pair(rest.data + 2, 2) >= 0 && hex_pair(rest.data + 4, 2) >= 0;
    return rest.size >= 2 && rest.data[1] && strchr("\"\\/bfnrt", rest.data[1]);
}

/* After its opening quote. */
static bool pass_string(struct parser *parser, bool *escapes)
{
    struct span text = parser->text;
    size_t at = parser->at;
    for (size_t length; at < text.size && text.data[at] != '"'; at += length) {
        unsigned char byte = (unsigned char)text.data[at];
        *escapes |= byte == '\\';
        length = byte == '\\'  ? 2 * (size_t)is_escape(span_after(text, at))
                 : byte < 0x80 ? byte >= ' '
                               : utf8_sequence(text.data + at, text.size - at);
        if (length == 0)
            break;
    }
    parser->at = at + (at < text.size && text.data[at] == '"');
    return parser->at > at || refuse(parser, "UTF-8 text, a known escape or a closing quote");
}

static bool is_number(struct span word)
{
    word = span_after(word, span_starts_with(word, "-"));
    size_t digits = text_digits(word);
    if (digits == 0 || (digits > 1 && word.data[0] == '0'))
        return span_equal(word, span_of("Infinity"));
    word = span_after(word, digits);
    if (span_starts_with(word, ".")) {
        if ((digits = text_digits(span_after(word, 1))) == 0)
            return false;
        word = span_after(word, 1 + digits);
    }
    if (word.size < 2 || tolower((unsigned char)word.data[0]) != 'e')
        return word.size == 0;
    return text_is_digits(span_after(word, 1 + (word.data[1] == '+' || word.data[1] == '-')));
}

static bool read_scalar(struct parser *parser, struct part *part)
{
    struct parsed *parsed = parser->parsed;
    bool string = take(parser, '"');
    if (string && !pass_string(parser, &part->decoded))
        return false;
    part->end = part->inner_end =
        (uint32_t)(string ? parser->at : word_end(parser->text, parser->at));
    part->text = part->inner + string;
    part->text_end = part->end - string;
    struct span token = parsed_range(parsed, part->inner, part->end);
    if (string)
        part->shape = SHAPE_TEXT;
    else if (json_span_spells(token, "null"))
        part->shape = SHAPE_NESTED;
    else if (is_number(token) || json_span_spells(token, "true") ||
             json_span_spells(token, "false") || json_span_spells(token, "NaN"))
        part->shape = (uint8_t)shape_of(token);
    else
        return refuse(parser, "a value");
    if (part->decoded) {
        struct span text = json_span_string(token, &parser->storage);
        part->text = (uint32_t)parsed->decodings.size;
        buffer_add(&parsed->decodings, text.data, text.size);
        part->text_end = (uint32_t)parsed->decodings.size;
    }
    parser->at = part->end;
    return true;
}

static bool read_value(struct parser *parser, bool named)
{
    size_t start = parser->at = space_end(parser->text, parser->at);
    if (named && !(take(parser, '"') ? pass_string(parser, &(bool){false})
                                     : refuse(parser, "a name in quotes")))
        return false;
    size_t name_end = parser->at;
    if (named && !take(parser, ':'))
        return refuse(parser, "a colon");
    bool object = take(parser, '{');
    bool group = object || take(parser, '[');
    struct part *part =
        parsed_add(parser->parsed, group ? PART_GROUP : PART_VALUE, start, parser->err);
    if (!part)
        return false;
    part->name = (uint32_t)start;
    part->name_end = (uint32_t)name_end;
    part->inner = (uint32_t)parser->at;
    if (!group)
        return read_scalar(parser, part);
    char closing = object ? '}' : ']';
    for (bool first = true; !take(parser, closing); first = false)
        if (!(first || take(parser, ',') ||
              refuse(parser, object ? "a comma or }" : "a comma or ]")) ||
            !read_value(parser, object))
            return false;
    part = parsed_close(parser->parsed, parser->at - 1, parser->at);
    part->shape = SHAPE_NESTED;
    part->text = part->inner - 1;
    part->text_end = part->end;
    return true;
}

bool node_link_parse(struct parsed *parsed, struct span text, struct error *err)
{
    bool marked = parsed->whole_file && span_starts_with(text, UTF8_MARK);
    struct parser parser = {parsed, text, marked ? strlen(UTF8_MARK) : 0, .err = err};
    bool ok =
        parsed_begin(parsed, text, err) && read_value(&parser, false) &&
        ((parser.at = space_end(text, parser.at)) == text.size || refuse(&parser, "the end")) &&
        buffer_ok(&parser.storage, err) && buffer_ok(&parsed->decodings, err);
    buffer_free(&parser.storage);
    return ok;
}

bool node_link_is_compact_value(struct span text)
{
    struct parsed parsed = {0};
    struct buffer compact = {0};
    struct error ignored;
    bool valid = text.size > 0 && node_link_parse(&parsed, text, &ignored);
    if (valid)
        json_text_squeeze(&compact, text);
    valid &= compact.size == text.size;
    buffer_free(&compact);
    parsed_free(&parsed);
    return valid;
}
