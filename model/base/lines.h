/* Decodes a text file, and cuts it into lines and words. */
#ifndef MODEL_BASE_LINES_H
#define MODEL_BASE_LINES_H

#include "model/base/escape.h"

/* Starts as {.rest = text}. */
struct lines {
    struct span rest;
    uint64_t number; /* of the line last taken */
};

/* UTF-8 without a mark, and with line feeds where only carriage returns ended the lines. */
MUST_CHECK bool lines_decode(struct span text, struct buffer *storage, struct span *decoded,
                             struct error *err);
/* Only the line feeds of lines_decode. `decoded` may be in `storage`, before and after. */
MUST_CHECK bool lines_end_with_feeds(struct span *decoded, struct buffer *storage,
                                     struct error *err);

/* What precedes the first `separator`, or all there is. `rest` moves past both. */
static inline struct span text_cut(struct span *rest, char separator)
{
    const char *found = rest->size > 0 ? memchr(rest->data, separator, rest->size) : NULL;
    struct span head = {rest->data, found ? (size_t)(found - rest->data) : rest->size};
    size_t taken = head.size + (found != NULL);
    if (taken > 0)
        *rest = (struct span){rest->data + taken, rest->size - taken};
    return head;
}

/* The next line without its ending; the last one needs none. */
static inline bool lines_next(struct lines *lines, struct span *line)
{
    if (lines->rest.size == 0)
        return false;
    *line = text_cut(&lines->rest, '\n');
    while (line->size > 0 && line->data[line->size - 1] == '\r')
        line->size--;
    lines->number++;
    return true;
}

bool lines_next_filled(struct lines *lines, struct span *line); /* passes over blank ones */
void lines_skip(struct lines *lines, uint64_t count);           /* or as many as there are */

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* How many digits it starts with. */
static inline size_t text_digits(struct span text)
{
    size_t count = 0;
    while (count < text.size && is_digit(text.data[count]))
        count++;
    return count;
}

static inline bool text_is_digits(struct span text)
{
    return text.size > 0 && text_digits(text) == text.size;
}

static inline bool text_is_space(char c)
{
    return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

static inline struct span text_trim(struct span text)
{
    while (text.size > 0 && text_is_space(text.data[0]))
        text = (struct span){text.data + 1, text.size - 1};
    while (text.size > 0 && text_is_space(text.data[text.size - 1]))
        text.size--;
    return text;
}

/* How much white space it starts with. */
static inline size_t text_spaces(struct span text)
{
    size_t count = 0;
    while (count < text.size && text_is_space(text.data[count]))
        count++;
    return count;
}

static inline bool text_blank(struct span text)
{
    return text_trim(text).size == 0;
}

static inline bool text_has(struct span text, char c)
{
    return text.size > 0 && memchr(text.data, c, text.size) != NULL;
}

size_t text_count(struct span text, char c);
struct span text_word(struct span *rest);         /* up to white space; empty when none is left */
bool text_is(struct span text, const char *word); /* in any case */

static inline bool text_is_missing(struct span text)
{
    return span_equal(text, span_of(MISSING_TEXT));
}

/* These mark the refusal already in `err`, and return false. */
bool refusal_at(struct error *err, uint64_t line);
bool refusal_incomplete(struct error *err);
/* For a file that had content and now has none. */
bool refuse_emptying(struct error *err, const char *advice);

#endif
