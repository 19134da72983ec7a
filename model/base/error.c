#include "model/base/error.h"

#include "model/base/printable.h"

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

bool error_set_list(struct error *err, int code, const char *format, va_list arguments)
{
    char text[MESSAGE_SIZE];
    format_message(text, format, arguments);
    set_message(err, text, "");
    err->code = code;
    err->line = 0;
    err->incomplete = err->took_effect = false;
    return false;
}

bool error_set(struct error *err, int code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(err, code, format, arguments);
    va_end(arguments);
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
    return error_set(err, ENOMEM,
                     "out of memory; this needs a machine, container or ulimit that allows more");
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

struct excerpt excerpt_of(const char *text, size_t size)
{
    struct excerpt excerpt = {"\""};
    char *out = excerpt.text + 1;
    struct span rest = {text, size};
    while (rest.size > 0 && out - excerpt.text <= EXCERPT_SHOWN)
        out = printable_take(out, &rest, PRINTABLE_LINE);
    if (rest.size > 0)
        out = stpcpy(out, "...");
    *out = '"';
    return excerpt;
}
