#include "model/base/buffer.h"

#include "model/base/bounds.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define FIRST_CAPACITY 64

/* With no room left, every later append comes to buffer_grow and fails too. */
static char *fail(struct buffer *buffer)
{
    buffer->failed = true;
    buffer->capacity = buffer->size;
    return NULL;
}

char *buffer_grow(struct buffer *buffer, size_t extra)
{
    if (buffer->failed || extra >= PTRDIFF_MAX - buffer->size)
        return fail(buffer);
    size_t needed = buffer->size + extra + 1;
    if (needed <= buffer->capacity)
        return buffer->data + buffer->size;
    size_t capacity = buffer->capacity < FIRST_CAPACITY ? FIRST_CAPACITY : buffer->capacity * 2;
    if (capacity < needed)
        capacity = needed;
    if (!memory_holds(needed - 1))
        return fail(buffer);
    if (!memory_holds(capacity))
        capacity = needed > memory_share() ? needed : memory_share() + 1;
    char *data = realloc(buffer->data, capacity);
    if (!data)
        return fail(buffer);
    buffer->data = data;
    buffer->capacity = capacity;
    return data + buffer->size;
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *room = length < 0 ? fail(buffer) : buffer_room(buffer, (size_t)length);
    if (!room)
        return;
    va_start(arguments, format);
    if (vsnprintf(room, (size_t)length + 1, format, arguments) == length)
        buffer->size += (size_t)length;
    else
        fail(buffer);
    va_end(arguments);
}

const char *buffer_text(struct buffer *buffer)
{
    char *end = buffer->failed ? NULL : buffer_room(buffer, 0);
    if (!end)
        return NULL;
    *end = '\0';
    return buffer->data;
}

bool buffer_ok(const struct buffer *buffer, struct error *err)
{
    return !buffer->failed || error_memory(err);
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
