/* GML is a list of keys, each with a value: a word, a string in quotes, or a list in brackets. */
#include "formats/gml/gml.h"
#include "formats/text/common/transcode.h"
#include "model/base/encoding.h"
#include "model/base/lines.h"

#include <ctype.h>

enum {
    ENDS_WORD = 1,
    MATTERS_IN_LIST = 2, /* to one who only looks for the list's end */
};

static const uint8_t classes[256] = {
    [' '] = ENDS_WORD,
    ['\t'] = ENDS_WORD,
    ['\r'] = ENDS_WORD,
    ['\n'] = ENDS_WORD,
    ['['] = ENDS_WORD | MATTERS_IN_LIST,
    [']'] = ENDS_WORD | MATTERS_IN_LIST,
    ['"'] = ENDS_WORD | MATTERS_IN_LIST,
    ['#'] = ENDS_WORD | MATTERS_IN_LIST,
};

/* Each of these returns where its token ends, or the size of the text if it may go on. */

static size_t word_end(struct span text, size_t at)
{
    while (at < text.size && !(classes[(uint8_t)text.data[at]] & ENDS_WORD))
        at++;
    return at;
}

static size_t space_end(struct span text, size_t at)
{
    return at + text_spaces(span_after(text, at));
}

static size_t comment_end(struct span text, size_t at)
{
    while (at < text.size && text.data[at] != '\n' && text.data[at] != '\r')
        at++;
    return at;
}

static size_t closing_quote(struct span text, size_t at)
{
    const char *quote = memchr(text.data + at + 1, '"', text.size - at - 1);
    return quote ? (size_t)(quote - text.data) : text.size;
}

static size_t closing_bracket(struct span text, size_t at)
{
    for (size_t depth = 0; at < text.size; at++) {
        char c = text.data[at];
        if (!(classes[(uint8_t)c] & MATTERS_IN_LIST))
            continue;
        depth = depth + (c == '[') - (c == ']');
        if (depth == 0)
            return at;
        if (c == '"' || c == '#')
            at = c == '"' ? closing_quote(text, at) : comment_end(text, at);
    }
    return text.size;
}

static size_t value_start(struct span text, size_t at)
{
    while ((at = space_end(text, at)) < text.size && text.data[at] == '#')
        at = comment_end(text, at);
    return at;
}

/* A comment keeps its line end, even if the record that follows is removed. */
static size_t cut_without_key(struct cutter *cutter, struct span rest, size_t at)
{
    if (rest.data[at] == '#') {
        at = comment_end(rest, at);
        return at + 1 < rest.size ? at + 1 + span_starts_with(span_after(rest, at), "\r\n") : 0;
    }
    if (rest.data[at] == ']' && cutter->depth > 0) {
        cutter->matched -= cutter->matched == cutter->depth;
        cutter->depth--;
    }
    return at + 1;
}

static struct step cut_record(struct cutter *cutter, struct span rest, struct step step, size_t at)
{
    size_t end = closing_bracket(rest, at) + 1;
    if (end >= rest.size)
        return step;
    bool touches_word = !(classes[(uint8_t)rest.data[end]] & ENDS_WORD);
    cutter->crowded |= touches_word || step.lead == 0;
    /* Then its lead stays in the frame, to part that word from the one before. */
    if (touches_word && step.lead > 0)
        return (struct step){SCOPE_GRAPH, .size = step.lead};
    step.size = end;
    return step;
}

/* Takes a comment, a bracket that closes, a key and its value, or a key and its opening bracket. */
struct step gml_cut(struct cutter *cutter, struct span rest)
{
    struct step step = {SCOPE_GRAPH, .lead = text_spaces(rest)};
    size_t at = step.lead;
    size_t end = word_end(rest, at);
    if (span_starts_with(rest, UTF8_MARK))
        step.size = strlen(UTF8_MARK);
    else if (end == at && at < rest.size)
        step.size = cut_without_key(cutter, rest, at);
    struct span key = {rest.data + at, end - at};
    if (step.size > 0 || key.size == 0 || (at = value_start(rest, end)) == rest.size)
        return step;
    if (rest.data[at] != '[') {
        end = rest.data[at] == '"' ? closing_quote(rest, at) + 1 : word_end(rest, at);
        step.size = end < rest.size ? end : 0;
        return step;
    }
    if (cutter->matched == 1 && cutter->depth == 1)
        step.scope = span_equal(key, span_of("edge"))   ? SCOPE_EDGES
                     : span_equal(key, span_of("node")) ? SCOPE_NODES
                                                        : SCOPE_GRAPH;
    if (step.scope != SCOPE_GRAPH)
        return cut_record(cutter, rest, step, at);
    cutter->matched += cutter->depth == 0 && span_equal(key, span_of("graph")) && !cutter->seen++;
    cutter->depth++;
    step.size = at + 1;
    return step;
}

static bool starts_key(char c)
{
    return isalpha((unsigned char)c) || c == '_' || (unsigned char)c > 0x7f;
}

bool gml_probe(struct span head)
{
    struct buffer storage = {0};
    struct span rest = transcode_head(head, &storage);
    struct cutter cutter = {0};
    for (struct step step;
         rest.size > 0 && !cutter.seen && (step = gml_cut(&cutter, rest)).size > 0;) {
        char first = rest.data[step.lead];
        if (!starts_key(first) && first != '#' && first != ']')
            break;
        rest = span_after(rest, step.size);
    }
    buffer_free(&storage);
    return cutter.seen;
}

static void set_text(struct parsed *parsed, struct part *part, size_t start, size_t end,
                     bool quoted)
{
    struct span spelled = parsed_range(parsed, (uint32_t)start, (uint32_t)end);
    part->shape = SHAPE_TEXT;
    part->decoded = (quoted && text_has(spelled, '&')) || !utf8_valid(spelled);
    part->text = (uint32_t)(part->decoded ? parsed->decodings.size : start);
    if (part->decoded)
        gml_decode(&parsed->decodings, spelled);
    part->text_end = (uint32_t)(part->decoded ? parsed->decodings.size : end);
}

static size_t read_string(struct parsed *parsed, struct part *part, size_t at)
{
    size_t end = closing_quote(parsed->text, at);
    set_text(parsed, part, at + 1, end, true);
    return end + 1;
}

static size_t read_word(struct parsed *parsed, struct part *part, size_t at)
{
    part->text = (uint32_t)at;
    size_t end = part->text_end = (uint32_t)word_end(parsed->text, at);
    part->shape = (uint8_t)shape_of(parsed_range(parsed, part->text, part->text_end));
    if (!shape_in(part->shape, SHAPES_NUMBER))
        set_text(parsed, part, at, end, false);
    return end;
}

/* Returns 0 after a failure. */
static size_t read_pair(struct parsed *parsed, size_t start, struct error *err)
{
    struct span text = parsed->text;
    size_t end = word_end(text, start);
    size_t at = value_start(text, end);
    if (!starts_key(text.data[start]) || memchr(text.data + start, '\0', end - start))
        return parsed_refuse(parsed, start, err, "a key should be here, and %s is none",
                             QUOTE(text.data + start, end - start + (end == start)));
    if (at == text.size || text.data[at] == ']')
        return parsed_refuse(parsed, start, err, "the key %s has no value%s",
                             QUOTE(text.data + start, end - start),
                             at == text.size ? "; if the file was cut short, copy it again" : "");
    bool is_list = text.data[at] == '[';
    struct part *part = parsed_add(parsed, is_list ? PART_GROUP : PART_VALUE, start, err);
    if (!part)
        return 0;
    part->name = (uint32_t)start;
    part->name_end = (uint32_t)end;
    part->inner = (uint32_t)at + is_list;
    part->shape = SHAPE_NESTED;
    if (is_list)
        return at + 1;
    end = text.data[at] == '"' ? read_string(parsed, part, at) : read_word(parsed, part, at);
    if (end > text.size)
        return parsed_refuse(parsed, at, err, "this string has no closing quote");
    return part->end = part->inner_end = (uint32_t)end;
}

bool gml_parse(struct parsed *parsed, struct span text, struct error *err)
{
    if (!parsed_begin(parsed, text, err))
        return false;
    size_t at = span_starts_with(text, UTF8_MARK) ? strlen(UTF8_MARK) : 0;
    while ((at = space_end(text, at)) < text.size) {
        if (text.data[at] == '#') {
            struct part *comment = parsed_add(parsed, PART_COMMENT, at, err);
            if (!comment)
                return false;
            at = comment->end = (uint32_t)comment_end(text, at);
        } else if (text.data[at] == ']') {
            if (parsed->open == WHOLE_TEXT)
                return parsed_refuse(parsed, at, err, "this bracket closes nothing");
            parsed_close(parsed, at, at + 1);
            at++;
        } else if ((at = read_pair(parsed, at, err)) == 0) {
            return false;
        }
    }
    struct span open = part_name(parsed, parsed->open);
    if (parsed->open != WHOLE_TEXT)
        return parsed_refuse(
            parsed, part_at(parsed, parsed->open)->start, err,
            "this %s has no closing bracket; if the file was cut short, copy it again",
            QUOTE(open.data, open.size));
    return buffer_ok(&parsed->decodings, err);
}
