#include "model/base/printable.h"

#include "model/base/encoding.h"

#define REPLACEMENT_CHARACTER 0xfffdU

static bool is_obeyed(uint32_t point, enum printable_style style)
{
    if (point == '\t' || point == '\n')
        return style == PRINTABLE_LINE;
    return point < 0x20 || (point >= 0x7f && point < 0xa0) || point == 0x61c || point == 0x200e ||
           point == 0x200f || (point >= 0x2028 && point <= 0x202e) ||
           (point >= 0x2066 && point <= 0x2069) || point == 0xfeff;
}

/* The length of the first character if it can stay, otherwise 0. */
static size_t harmless_length(struct span text, enum printable_style style)
{
    if (text.data[0] >= ' ' && text.data[0] <= '~')
        return 1;
    size_t length = utf8_sequence(text.data, text.size);
    return length > 0 && !is_obeyed(utf8_code_point(text.data, length), style) ? length : 0;
}

static char *put_escape(char *out, char letter, uint32_t value, int digits)
{
    *out++ = '\\';
    *out++ = letter;
    while (digits-- > 0)
        *out++ = "0123456789abcdef"[value >> 4 * digits & 15];
    return out;
}

char *printable_take(char *out, struct span *text, enum printable_style style)
{
    const char *start = text->data;
    size_t length = harmless_length(*text, style);
    if (length > 0) {
        *text = span_after(*text, length);
        return mempcpy(out, start, length);
    }
    length = style == PRINTABLE_JSON ? utf8_sequence(start, text->size) : 0;
    *text = span_after(*text, length > 0 ? length : 1);
    if (style == PRINTABLE_JSON)
        return put_escape(out, 'u',
                          length > 0 ? utf8_code_point(start, length) : REPLACEMENT_CHARACTER, 4);
    if (*start == '\t' || *start == '\n' || *start == '\r')
        return put_escape(out, "tn..r"[*start - '\t'], 0, 0);
    return put_escape(out, 'x', (unsigned char)*start, 2);
}

void printable_copy(char *out, size_t size, const char *text)
{
    const char *end = out + size;
    for (struct span rest = span_of(text); rest.size > 0 && end - out > PRINTABLE_CHARACTER_MAX;)
        out = printable_take(out, &rest, PRINTABLE_LINE);
    *out = '\0';
}

void printable_make(struct buffer *text, size_t from, enum printable_style style)
{
    for (size_t length = 1; from < text->size && length > 0; from += length)
        length = harmless_length(span_after(buffer_span(text), from), style);
    if (from >= text->size)
        return;
    struct buffer raw = {0};
    buffer_add(&raw, text->data + from, text->size - from);
    text->size = from;
    for (struct span rest = buffer_span(&raw); rest.size > 0;) {
        char shown[PRINTABLE_CHARACTER_MAX];
        buffer_add(text, shown, (size_t)(printable_take(shown, &rest, style) - shown));
    }
    text->failed |= raw.failed;
    buffer_free(&raw);
}
