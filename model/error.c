#include "model/error.h"

#include "model/encoding.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#undef error_set
#undef error_errno
#undef error_memory
#undef error_prefix

#define MESSAGE_SIZE sizeof(((struct error *)NULL)->message)
#define EXCERPT_SHOWN 80

/* Both parts may point into the message that they replace. */
static void set_message(struct error *err, const char *first, const char *second)
{
    char joined[MESSAGE_SIZE];
    size_t head = strnlen(first, MESSAGE_SIZE - 1);
    size_t tail = strnlen(second, MESSAGE_SIZE - 1 - head);
    memcpy(joined, first, head);
    memcpy(joined + head, second, tail);
    joined[head + tail] = '\0';
    memcpy(err->message, joined, head + tail + 1);
}

PRINTF_LIKE(2, 0) static void format_message(char *text, const char *format, va_list arguments)
{
    if (vsnprintf(text, MESSAGE_SIZE, format, arguments) < 0)
        text[0] = '\0';
}

bool error_set(struct error *err, int code, const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_message(text, format, arguments);
    va_end(arguments);
    set_message(err, text, "");
    err->code = code;
    err->line = 0;
    err->incomplete = false;
    return false;
}

bool error_errno(struct error *err, const char *format, ...)
{
    int code = errno > 0 ? errno : EIO;
    char text[MESSAGE_SIZE];
    char reason[128];
    va_list arguments;
    va_start(arguments, format);
    format_message(text, format, arguments);
    va_end(arguments);
    return error_set(err, code, "%s: %s", text, strerror_r(code, reason, sizeof reason));
}

bool error_memory(struct error *err)
{
    return error_set(err, ENOMEM, "out of memory");
}

bool error_prefix(struct error *err, const char *format, ...)
{
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_message(text, format, arguments);
    va_end(arguments);
    set_message(err, text, err->message);
    return false;
}

void notice(const struct notices *notices, const char *format, ...)
{
    if (!notices || !notices->emit)
        return;
    char text[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_message(text, format, arguments);
    va_end(arguments);
    notices->emit(notices->context, text);
}

/* Controls, and the invisible characters that reorder or break a line. */
static bool is_unsafe(const unsigned char *bytes, size_t length)
{
    if (length == 1)
        return bytes[0] < 0x20 || bytes[0] == 0x7f;
    if (length == 2)
        return bytes[0] == 0xc2 && bytes[1] < 0xa0;
    if (length != 3)
        return false;
    unsigned point = (bytes[0] & 0x0fU) << 12 | (bytes[1] & 0x3fU) << 6 | (bytes[2] & 0x3fU);
    return (point >= 0x2028 && point <= 0x202e) || (point >= 0x2066 && point <= 0x2069) ||
           point == 0xfeff;
}

static char *show_byte(char *out, unsigned char byte)
{
    *out++ = '\\';
    if (byte == '\t' || byte == '\n' || byte == '\r') {
        *out++ = "tn..r"[byte - '\t'];
        return out;
    }
    *out++ = 'x';
    *out++ = "0123456789abcdef"[byte >> 4];
    *out++ = "0123456789abcdef"[byte & 15];
    return out;
}

struct excerpt excerpt_of(const char *text, size_t size)
{
    struct excerpt excerpt = {"\""};
    char *out = excerpt.text + 1;
    size_t at = 0;
    while (at < size && out - excerpt.text <= EXCERPT_SHOWN) {
        size_t length = utf8_sequence(text + at, size - at);
        if (length == 0 || is_unsafe((const unsigned char *)text + at, length)) {
            out = show_byte(out, (unsigned char)text[at++]);
        } else {
            out = mempcpy(out, text + at, length);
            at += length;
        }
    }
    if (at < size)
        out = stpcpy(out, "...");
    *out = '"';
    return excerpt;
}
