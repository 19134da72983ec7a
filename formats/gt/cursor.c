#include "formats/gt/cursor.h"

#include <errno.h>
#include <inttypes.h>

#define WINDOW_SIZE ((uint64_t)128 << 10)

bool(gt_damage)(const struct cursor *cursor, uint64_t at, struct error *err, const char *format,
                ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(err, EIO, format, arguments);
    va_end(arguments);
    return error_prefix(err, "%s: byte %" PRIu64 ": ", cursor->file->name, at);
}

bool gt_cursor_refill(struct cursor *cursor, uint64_t size, struct error *err)
{
    uint64_t left = cursor->end - cursor->at;
    if (size > left)
        return gt_damage(cursor, cursor->end, err, "the file is cut short; restore it from a copy");
    uint64_t wanted = size > WINDOW_SIZE ? size : left < WINDOW_SIZE ? left : WINDOW_SIZE;
    cursor->window_start = cursor->at;
    return file_read_range(cursor->file, cursor->at, cursor->at + wanted, &cursor->window, err);
}

void gt_cursor_refuse_count(const struct cursor *cursor, uint64_t count, struct error *err)
{
    gt_damage(cursor, cursor->at - COUNT_SIZE, err,
              "a count of %" PRIu64 " needs more than the %" PRIu64 " bytes that follow, so the "
              "file is cut short or damaged; restore it from a copy",
              count, cursor->end - cursor->at);
}
