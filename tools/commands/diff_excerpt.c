#include "tools/commands/diff_excerpt.h"

#define WHOLE_MAX 200
#define CONTEXT 40 /* bytes on each side of a difference */
#define ELLIPSIS "..."

/* Moves back to the start of a character. */
static size_t boundary(struct span text, size_t at)
{
    while (at > 0 && at < text.size && (text.data[at] & 0xC0) == 0x80)
        at--;
    return at;
}

/* Adds what is near `at` and beyond `*shown`, the end of what was added before. */
static void add_around(struct buffer *out, struct span text, size_t at, size_t *shown)
{
    size_t start = boundary(text, at > CONTEXT ? at - CONTEXT : 0);
    size_t end = boundary(text, text.size - at > CONTEXT ? at + CONTEXT : text.size);
    if (start > *shown)
        buffer_add_text(out, ELLIPSIS);
    else
        start = *shown;
    buffer_add(out, text.data + start, end - start);
    *shown = end;
}

bool diff_excerpt(struct buffer *out, struct span text, struct span other)
{
    if (text.size <= WHOLE_MAX) {
        buffer_add(out, text.data, text.size);
        return false;
    }
    size_t common = text.size < other.size ? text.size : other.size;
    size_t head = 0;
    size_t tail = 0;
    while (head < common && text.data[head] == other.data[head])
        head++;
    while (head + tail < common &&
           text.data[text.size - 1 - tail] == other.data[other.size - 1 - tail])
        tail++;
    size_t shown = 0;
    add_around(out, text, head, &shown);
    add_around(out, text, text.size - tail, &shown);
    if (shown < text.size)
        buffer_add_text(out, ELLIPSIS);
    return true;
}
