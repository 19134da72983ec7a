#include "model/base/lines.h"

#include "model/base/encoding.h"

#include <errno.h>
#include <strings.h>

#define STRIDE 64

bool lines_decode(struct span text, struct buffer *storage, struct span *decoded, struct error *err)
{
    if (text.size == 0) {
        *decoded = span_of("");
        return true;
    }
    return encoding_decode(text, encoding_detect(text), storage, decoded, err) &&
           lines_end_with_feeds(decoded, storage, err);
}

bool lines_end_with_feeds(struct span *decoded, struct buffer *storage, struct error *err)
{
    if (text_has(*decoded, '\n') || !text_has(*decoded, '\r'))
        return true;

    struct buffer copy = {0};
    buffer_add(&copy, decoded->data, decoded->size);
    for (size_t i = 0; i < copy.size; i++) {
        if (copy.data[i] == '\r')
            copy.data[i] = '\n';
    }
    buffer_free(storage);
    *storage = copy;
    *decoded = buffer_span(storage);
    return buffer_ok(storage, err);
}

bool lines_next_filled(struct lines *lines, struct span *line)
{
    while (lines_next(lines, line)) {
        if (!text_blank(*line))
            return true;
    }
    return false;
}

/* A fixed length lets the compiler use vector instructions. */
static unsigned count_in_stride(const char *text, char c)
{
    uint8_t count = 0;
    for (int i = 0; i < STRIDE; i++)
        count += text[i] == c;
    return count;
}

void lines_skip(struct lines *lines, uint64_t count)
{
    while (count > STRIDE && lines->rest.size > STRIDE) {
        unsigned passed = count_in_stride(lines->rest.data, '\n');
        lines->rest = (struct span){lines->rest.data + STRIDE, lines->rest.size - STRIDE};
        lines->number += passed;
        count -= passed;
    }
    struct span line;
    while (count > 0 && lines_next(lines, &line))
        count--;
}

size_t text_count(struct span text, char c)
{
    size_t count = 0;
    size_t at = 0;
    for (; text.size - at >= STRIDE; at += STRIDE)
        count += count_in_stride(text.data + at, c);
    for (; at < text.size; at++)
        count += text.data[at] == c;
    return count;
}

struct span text_word(struct span *rest)
{
    size_t start = 0;
    while (start < rest->size && text_is_space(rest->data[start]))
        start++;
    size_t end = start;
    while (end < rest->size && !text_is_space(rest->data[end]))
        end++;
    struct span word = {rest->data + start, end - start};
    *rest = (struct span){rest->data + end, rest->size - end};
    return word;
}

bool text_is(struct span text, const char *word)
{
    return text.size == strlen(word) && strncasecmp(text.data, word, text.size) == 0;
}

bool refusal_at(struct error *err, uint64_t line)
{
    if (err->code == EINVAL)
        err->line = line;
    return false;
}

bool refusal_incomplete(struct error *err)
{
    err->incomplete = true;
    return false;
}

bool refuse_emptying(struct error *err, const char *advice)
{
    error_set(err, EINVAL, "the new text is empty, which is nearly always an accident; %s", advice);
    return refusal_incomplete(err);
}
