#include "model/base/escape.h"

#include "model/base/encoding.h"

static void add_escaped_byte(struct buffer *out, unsigned char byte)
{
    char text[4] = {'\\', (char)byte};
    size_t size = 2;
    if (byte == '\t' || byte == '\n' || byte == '\r') {
        text[1] = "tn..r"[byte - '\t'];
    } else if (byte < 0x20 || byte >= 0x7f) {
        text[1] = 'x';
        text[2] = "0123456789abcdef"[byte >> 4];
        text[3] = "0123456789abcdef"[byte & 15];
        size = 4;
    }
    buffer_add(out, text, size);
}

/* Whether all eight bytes are printable ASCII, and none is a backslash or `also`. */
static bool is_plain_word(uint64_t word, unsigned char also)
{
    const uint64_t ones = 0x0101010101010101U;
    uint64_t outside = word | (word + ones) | (word - ones * 0x20);
    uint64_t matching = ((word ^ (ones * '\\')) - ones) | ((word ^ (ones * also)) - ones);
    return ((outside | matching) & (ones << 7)) == 0;
}

/* The end of the run from `at` that needs no escape. */
static size_t plain_run(struct span text, size_t at, unsigned char also)
{
    uint64_t word = 0;
    for (; text.size - at >= sizeof word; at += sizeof word) {
        memcpy(&word, text.data + at, sizeof word);
        if (!is_plain_word(word, also))
            break;
    }
    if (text.size >= sizeof word && text.size - at < sizeof word) {
        memcpy(&word, text.data + text.size - sizeof word, sizeof word);
        if (is_plain_word(word, also))
            return text.size;
    }
    while (at < text.size) {
        unsigned char byte = (unsigned char)text.data[at];
        if (byte < 0x20 || byte == 0x7f || byte == '\\' || byte == also)
            break;
        size_t length = byte < 0x80 ? 1 : utf8_sequence(text.data + at, text.size - at);
        if (length == 0)
            break;
        at += length;
    }
    return at;
}

void escape_add(struct buffer *out, struct span text, unsigned place)
{
    size_t at = 0;
    /* A byte-order mark would be dropped from the start of a file. Its other bytes follow suit. */
    if (span_starts_with(text, UTF8_MARK) ||
        ((place & ESCAPE_CELL_START) && span_starts_with(text, "\"")))
        add_escaped_byte(out, (unsigned char)text.data[at++]);
    while (at < text.size) {
        size_t end = plain_run(text, at, place & ESCAPE_IN_LIST ? LIST_SEPARATOR : '\\');
        buffer_add(out, text.data + at, end - at);
        if (end < text.size)
            add_escaped_byte(out, (unsigned char)text.data[end]);
        at = end + 1;
    }
}

void escape_add_stray_bytes(struct buffer *out, struct span text)
{
    while (text.size > 0) {
        size_t valid = utf8_valid_length(text);
        buffer_add(out, text.data, valid);
        if (valid == text.size)
            break;
        add_escaped_byte(out, (unsigned char)text.data[valid]);
        text = span_after(text, valid + 1);
    }
}

static int hex_digit(char c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    int lower = c | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

int hex_pair(const char *text, size_t size)
{
    if (size < 2 || hex_digit(text[0]) < 0 || hex_digit(text[1]) < 0)
        return -1;
    return hex_digit(text[0]) * 16 + hex_digit(text[1]);
}

/* The byte that the escape at the start of `text` means, or -1 if it is no escape. */
static int escaped_byte(struct span text, unsigned place)
{
    switch (text.size > 1 ? text.data[1] : '\0') {
    case '\\':
        return '\\';
    case 't':
        return '\t';
    case 'n':
        return '\n';
    case 'r':
        return '\r';
    case 'x':
        return hex_pair(text.data + 2, text.size - 2);
    case LIST_SEPARATOR:
        return place & ESCAPE_IN_LIST ? LIST_SEPARATOR : -1;
    default:
        return -1;
    }
}

void escape_undo(struct buffer *out, struct span text, unsigned place)
{
    if (span_starts_with(text, "\\\""))
        text = span_after(text, 1);
    while (text.size > 0) {
        const char *backslash = memchr(text.data, '\\', text.size);
        size_t plain = backslash ? (size_t)(backslash - text.data) : text.size;
        buffer_add(out, text.data, plain);
        if (!backslash)
            return;
        text = span_after(text, plain);
        int byte = escaped_byte(text, place);
        buffer_add_char(out, (char)(byte < 0 ? '\\' : byte));
        if (byte < 0)
            text = span_after(text, 1);
        else
            text = span_after(text, text.data[1] == 'x' ? 4 : 2);
    }
}

bool escape_split(struct span *rest, struct span *element)
{
    size_t at = 0;
    while (at < rest->size && rest->data[at] != LIST_SEPARATOR)
        at += rest->data[at] == '\\' ? 2 : 1;
    bool more = at < rest->size;
    *element = (struct span){rest->data, more ? at : rest->size};
    if (more)
        *rest = span_after(*rest, at + 1);
    return more;
}
