/* Reads a range of a .gt file in order, and checks each count against what is left of the range. */
#ifndef FORMATS_GT_CURSOR_H
#define FORMATS_GT_CURSOR_H

#include "formats/gt/wire.h"
#include "formats/io/file.h"

/* Starts with its first four members. */
struct cursor {
    const struct file *file;
    bool big_endian;
    uint64_t at;
    uint64_t end;
    uint64_t window_start;
    struct buffer window;
};

/* An EIO that starts "FILE: byte N: ". Returns false. */
bool gt_damage(const struct cursor *cursor, uint64_t at, struct error *err, const char *format, ...)
    PRINTF_LIKE(4, 5);
#define gt_damage(...) error_reported(gt_damage(__VA_ARGS__))
MUST_CHECK bool gt_cursor_refill(struct cursor *cursor, uint64_t size, struct error *err);
/* Refuses the count that was just read. */
void gt_cursor_refuse_count(const struct cursor *cursor, uint64_t count, struct error *err);

/* The next bytes, which last until the next call; NULL after a failure. */
static inline const char *cursor_take(struct cursor *cursor, uint64_t size, struct error *err)
{
    if ((!cursor->window.data || cursor->at + size > cursor->window_start + cursor->window.size) &&
        !gt_cursor_refill(cursor, size, err))
        return NULL;
    const char *data = cursor->window.data + (cursor->at - cursor->window_start);
    cursor->at += size;
    return data;
}

/* A count of things that follow, each of at least `unit` bytes. */
MUST_CHECK static inline bool cursor_count(struct cursor *cursor, size_t unit, uint64_t *count,
                                           struct error *err)
{
    const char *data = cursor_take(cursor, COUNT_SIZE, err);
    if (!data)
        return false;
    *count = wire_get(data, COUNT_SIZE, cursor->big_endian);
    uint64_t size;
    if (!__builtin_mul_overflow(*count, unit, &size) && size <= cursor->end - cursor->at)
        return true;
    gt_cursor_refuse_count(cursor, *count, err);
    return false;
}

/* It lasts until the next call. */
MUST_CHECK static inline bool cursor_string(struct cursor *cursor, struct span *text,
                                            struct error *err)
{
    uint64_t size;
    if (!cursor_count(cursor, 1, &size, err))
        return false;
    *text = (struct span){cursor_take(cursor, size, err), size};
    return text->data;
}

/* Starts on a value, and gives its number of elements: 1 unless it is a vector. */
MUST_CHECK static inline bool cursor_length(struct cursor *cursor, struct stored stored,
                                            uint64_t *length, struct error *err)
{
    size_t width = element_width(stored.element);
    *length = 1;
    return !stored.vector || cursor_count(cursor, width > 0 ? width : COUNT_SIZE, length, err);
}

/* Passes a vector, a string or a pickle. */
MUST_CHECK static inline bool cursor_skip_value(struct cursor *cursor, struct stored stored,
                                                uint64_t *length, struct error *err)
{
    if (!cursor_length(cursor, stored, length, err))
        return false;
    size_t width = element_width(stored.element);
    cursor->at += *length * width;
    for (uint64_t i = 0, size; width == 0 && i < *length; i++) {
        if (!cursor_count(cursor, 1, &size, err))
            return false;
        cursor->at += size;
    }
    return true;
}

static inline void cursor_free(struct cursor *cursor)
{
    buffer_free(&cursor->window);
}

#endif
