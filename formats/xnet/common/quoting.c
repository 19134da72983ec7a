#include "formats/xnet/common/quoting.h"

#include "formats/xnet/common/line.h"
#include "formats/xnet/common/quirk.h"

#include <errno.h>

static const char escape_letters[] = "ntr\\\"";
static const char escaped_bytes[] = "\n\t\r\\\"";

/* Finds `c` in `from`, and returns the byte at the same index in `to`; 0 if it is not there. */
static char translate(char c, const char *from, const char *to)
{
    const char *found = c ? strchr(from, c) : NULL;
    if (!found)
        return '\0';
    return to[found - from];
}

bool xnet_unescape(struct buffer *out, struct span escaped, bool allow_hex, unsigned *quirks)
{
    const char *at = escaped.data;
    const char *end = end_of(escaped);
    for (const char *slash; (slash = memchr(at, '\\', (size_t)(end - at)));) {
        add_span(out, between(at, slash));
        if (slash + 1 == end)
            return false;
        char byte = translate(slash[1], escape_letters, escaped_bytes);
        at = slash + 2;
        if (!byte && allow_hex && slash[1] == 'x' && hex_pair(at, (size_t)(end - at)) > 0) {
            byte = (char)hex_pair(at, (size_t)(end - at));
            at += 2;
            *quirks |= QUIRK_BIT(QUIRK_HEX_ESCAPE);
        }
        if (!byte)
            return false;
        buffer_add_char(out, byte);
    }
    add_span(out, between(at, end));
    return true;
}

bool xnet_read_string(struct span text, bool legacy, struct buffer *storage, struct span *value,
                      unsigned *quirks, struct error *err)
{
    *value = text;
    if (text.size == 0 || text.data[0] != '"')
        return true;
    if (text.size < 2 || end_of(text)[-1] != '"')
        return error_set(err, EIO, "the string %s has no closing quote; end the line with one",
                         QUOTE(text.data, text.size));
    *value = between(text.data + 1, end_of(text) - 1);
    if (!text_has(*value, '\\'))
        return true;
    storage->size = 0;
    if (xnet_unescape(storage, *value, !legacy, quirks)) {
        *value = buffer_span(storage);
        return buffer_ok(storage, err);
    }
    return legacy || error_set(err, EIO, "the string %s has an unknown escape; write \\\\ for a \\",
                               QUOTE(value->data, value->size));
}

/* Escapes those of `escaped_bytes` that are in `which`. */
static void print_in_quotes(struct buffer *out, struct span text, const char *which)
{
    buffer_add_char(out, '"');
    for (size_t i = 0; i < text.size; i++) {
        char c = text.data[i];
        if ((c == '\\' || c <= '"') && c && strchr(which, c)) {
            buffer_add_char(out, '\\');
            c = translate(c, escaped_bytes, escape_letters);
        }
        buffer_add_char(out, c);
    }
    buffer_add_char(out, '"');
}

void xnet_print_quoted(struct buffer *out, struct span text)
{
    print_in_quotes(out, text, escaped_bytes);
}

void xnet_print_string(struct buffer *out, struct span text, char special)
{
    bool plain = text.size > 0 && text.data[0] != '#';
    for (size_t i = 0; plain && i < text.size; i++) {
        char c = text.data[i];
        plain = (unsigned char)c > ' ' && c != '"' && c != '\\' && c != special;
    }
    if (plain)
        add_span(out, text);
    else
        xnet_print_quoted(out, text);
}

/* Helios takes a legacy string as it stands when any of its escapes is unknown. */
static bool has_unknown_escape(struct span text)
{
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] != '\\')
            continue;
        if (++i == text.size || !translate(text.data[i], escape_letters, escaped_bytes))
            return true;
    }
    return false;
}

void xnet_print_legacy_string(struct buffer *out, struct span text)
{
    bool one_line = !text_has(text, '\n') && !text_has(text, '\r');
    print_in_quotes(out, text, one_line && has_unknown_escape(text) ? "" : "\n\r\\");
}
