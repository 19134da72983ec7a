/* Byte strings: a span borrows its bytes, and a buffer owns them and can grow. */
#ifndef MODEL_BASE_BUFFER_H
#define MODEL_BASE_BUFFER_H

#include "model/base/error.h"

#include <string.h>

struct span {
    const char *data;
    size_t size;
};

/* Starts as {0}. A failed allocation is sticky: append freely, then check buffer_ok once. */
struct buffer {
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
};

static inline struct span span_of(const char *text)
{
    return (struct span){text, strlen(text)};
}

static inline bool span_equal(struct span a, struct span b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

/* Bytewise, for sorting. */
static inline int span_order(struct span a, struct span b)
{
    size_t common = a.size < b.size ? a.size : b.size;
    int order = common > 0 ? memcmp(a.data, b.data, common) : 0;
    return order ? order : (a.size > b.size) - (a.size < b.size);
}

static inline bool span_starts_with(struct span text, const char *prefix)
{
    return text.size >= strlen(prefix) && memcmp(text.data, prefix, strlen(prefix)) == 0;
}

static inline struct span span_after(struct span text, size_t skipped)
{
    return (struct span){text.data + skipped, text.size - skipped};
}

/* From any address, in the machine's byte order. */
static inline uint32_t load_u32(const void *data)
{
    uint32_t value;
    memcpy(&value, data, sizeof value);
    return value;
}

static inline uint64_t load_u64(const void *data)
{
    uint64_t value;
    memcpy(&value, data, sizeof value);
    return value;
}

static inline struct span buffer_span(const struct buffer *buffer)
{
    return (struct span){buffer->data, buffer->size};
}

/* Takes the bytes of something long, in order. */
typedef bool byte_sink(void *context, struct span bytes, struct error *err);

char *buffer_grow(struct buffer *buffer, size_t extra);

/* Room for `extra` bytes after the end, or NULL. The caller adds what it used to `size`. */
static inline char *buffer_room(struct buffer *buffer, size_t extra)
{
    if (buffer->capacity - buffer->size > extra)
        return buffer->data + buffer->size;
    return buffer_grow(buffer, extra);
}

static inline void buffer_add(struct buffer *buffer, const void *data, size_t size)
{
    char *room = buffer_room(buffer, size);
    if (room && size > 0) {
        memcpy(room, data, size);
        buffer->size += size;
    }
}

static inline void buffer_add_char(struct buffer *buffer, char c)
{
    buffer_add(buffer, &c, 1);
}

static inline void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
/* The content with a NUL after it that `size` does not count; NULL if the buffer failed. */
const char *buffer_text(struct buffer *buffer);
MUST_CHECK bool buffer_ok(const struct buffer *buffer, struct error *err);
void buffer_free(struct buffer *buffer); /* and back to {0} */

#endif
