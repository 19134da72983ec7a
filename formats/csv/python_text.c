#include "formats/csv/python_text.h"

#include "model/base/lines.h"

#define CODE_POINT_MAX 0x10ffff

static bool is_quote(char c)
{
    return c == '\'' || c == '"';
}

/* The index of the quote that closes the one at `open`, or at least the size. */
static size_t string_end(struct span text, size_t open)
{
    size_t at = open + 1;
    while (at < text.size && text.data[at] != text.data[open])
        at += text.data[at] == '\\' ? 2 : 1;
    return at;
}

bool python_cut(struct span *rest, char separator, struct span *value)
{
    size_t depth = 0;
    size_t at = 0;
    for (; at < rest->size && (depth > 0 || rest->data[at] != separator); at++) {
        char c = rest->data[at];
        if (is_quote(c) && (at = string_end(*rest, at)) >= rest->size)
            return false;
        depth += c == '(' || c == '[' || c == '{';
        if ((c == ')' || c == ']' || c == '}') && depth-- == 0)
            return false;
    }
    *value = text_trim((struct span){rest->data, at});
    *rest = span_after(*rest, at + (at < rest->size));
    return depth == 0 && value->size > 0;
}

static void add_code_point(struct buffer *out, uint32_t point)
{
    int more = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    buffer_add_char(out, (char)(leads[more] | point >> (6 * more)));
    while (more-- > 0)
        buffer_add_char(out, (char)(0x80 | (point >> (6 * more) & 0x3f)));
}

/* `text` follows a backslash. Returns how many of its bytes the escape has, or 0 if it is none. */
static size_t add_escape(struct buffer *out, struct span text)
{
    static const char letters[] = "\\'\"ntr";
    static const char bytes[] = "\\'\"\n\t\r";
    const char *letter = memchr(letters, text.data[0], sizeof letters - 1);
    if (letter) {
        buffer_add_char(out, bytes[letter - letters]);
        return 1;
    }
    size_t size = text.data[0] == 'x' ? 3 : text.data[0] == 'u' ? 5 : text.data[0] == 'U' ? 9 : 0;
    uint32_t point = 0;
    for (size_t at = 1; at < size; at += 2) {
        int pair = hex_pair(text.data + at, text.size - at);
        if (pair < 0)
            return 0;
        point = point << 8 | (uint32_t)pair;
    }
    if (size == 0 || point > CODE_POINT_MAX || (point >= 0xd800 && point <= 0xdfff))
        return 0;
    add_code_point(out, point);
    return size;
}

/* numpy 2 writes np.float64(0.5) and np.True_. */
static struct span without_numpy(struct span value)
{
    if (span_equal(value, span_of("np.True_")) || span_equal(value, span_of("np.False_")))
        return (struct span){value.data + strlen("np."), value.size - strlen("np._")};
    static const char *const scalars[] = {"np.float", "np.int", "np.uint", "np.str_"};
    for (size_t i = 0; i < COUNT_OF(scalars); i++) {
        if (span_starts_with(value, scalars[i]) && text_has(value, '(') &&
            value.data[value.size - 1] == ')') {
            value.size--;
            text_cut(&value, '(');
            break;
        }
    }
    return value;
}

bool python_value_text(struct span value, struct buffer *storage, struct span *text)
{
    *text = value = without_numpy(value);
    if (value.size > 1 && value.data[0] == 'u' && is_quote(value.data[1]))
        value = span_after(value, 1); /* Python 2 */
    if (value.size < 2 || !is_quote(value.data[0]) || string_end(value, 0) != value.size - 1)
        return false;
    storage->size = 0;
    for (struct span rest = {value.data + 1, value.size - 2}; rest.size > 0;) {
        char c = rest.data[0];
        rest = span_after(rest, 1);
        size_t taken = c == '\\' && rest.size > 0 ? add_escape(storage, rest) : 0;
        if (taken == 0)
            buffer_add_char(storage, c);
        rest = span_after(rest, taken);
    }
    *text = buffer_span(storage);
    return true;
}
