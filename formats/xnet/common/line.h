/* Splits text into lines and fields. Inline, because opening a file runs these on every line. */
#ifndef FORMATS_XNET_COMMON_LINE_H
#define FORMATS_XNET_COMMON_LINE_H

#include "model/base/lines.h"

#include <strings.h>

static inline bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline const char *end_of(struct span text)
{
    return text.data + text.size;
}

static inline struct span between(const char *start, const char *end)
{
    return (struct span){start, (size_t)(end - start)};
}

static inline const char *skip_spaces(const char *at, const char *end)
{
    while (at < end && is_space(*at))
        at++;
    return at;
}

static inline const char *skip_field(const char *at, const char *end)
{
    while (at < end && !is_space(*at))
        at++;
    return at;
}

static inline struct span trimmed(struct span text)
{
    const char *end = end_of(text);
    while (end > text.data && is_space(end[-1]))
        end--;
    return between(skip_spaces(text.data, end), end);
}

/* Takes the next line, with its ending, off the front of `rest`. */
static inline struct span take_line(struct span *rest)
{
    const char *newline = memchr(rest->data, '\n', rest->size);
    struct span line = newline ? between(rest->data, newline + 1) : *rest;
    *rest = between(end_of(line), end_of(*rest));
    return line;
}

/* The same, past any blank lines. */
static inline struct span take_filled_line(struct span *rest)
{
    struct span line = take_line(rest);
    while (rest->size > 0 && trimmed(line).size == 0)
        line = take_line(rest);
    return line;
}

/* Takes the next field off the front of `rest`; empty when there is none. */
static inline struct span take_field(struct span *rest)
{
    const char *end = end_of(*rest);
    const char *start = skip_spaces(rest->data, end);
    struct span field = between(start, skip_field(start, end));
    *rest = between(end_of(field), end);
    return field;
}

static inline bool is_word(struct span text, const char *word)
{
    return span_equal(text, span_of(word));
}

static inline bool begins_in_any_case(struct span text, const char *prefix)
{
    return text.size >= strlen(prefix) && strncasecmp(text.data, prefix, strlen(prefix)) == 0;
}

static inline bool is_conflict_marker(struct span line)
{
    return span_starts_with(line, "<<<<<<< ") || span_starts_with(line, ">>>>>>> ");
}

static inline void add_span(struct buffer *out, struct span text)
{
    buffer_add(out, text.data, text.size);
}

#endif
