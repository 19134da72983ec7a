/*
 * An open file that graphs load from. Each read checks that no other program has changed it. It is
 * never mapped, because a mapped file that shrinks would crash us.
 */
#ifndef FORMATS_IO_FILE_H
#define FORMATS_IO_FILE_H

#include "model/base/buffer.h"
#include "model/base/clock.h"
#include "model/base/shared.h"

#define HEAD_SIZE_MAX ((size_t)64 << 10) /* of what a probe is given */

/* Shared. It stays readable after a save has replaced it. */
struct file {
    struct shared shared;
    int descriptor;
    uint64_t size;
    struct timespec modified;
    char *name;              /* for messages */
    atomic_bool overwritten; /* known to have changed, whatever its size and mtime say */
    /* Both are set if this is the content of a compressed file, and otherwise NULL. */
    const struct compression *codec;
    struct file *packed;
};

/* Takes over `descriptor`, also when it fails. */
struct file *file_adopt(int descriptor, const char *name, struct error *err);
/* A file in memory with this content, for a source that had to be decoded first. */
struct file *file_from_bytes(struct span bytes, const char *name, struct error *err);
/* Exactly `size` bytes. EIO past the end; ESTALE if the file changed since it was adopted. */
MUST_CHECK bool file_read(const struct file *file, uint64_t offset, void *out, size_t size,
                          struct error *err);
/* Replaces the content of `out`, whose data is then never NULL. */
MUST_CHECK bool file_read_range(const struct file *file, uint64_t start, uint64_t end,
                                struct buffer *out, struct error *err);
/* The same for all of it, on all cores. */
MUST_CHECK bool file_read_whole(const struct file *file, struct buffer *out, struct error *err);
MUST_CHECK bool file_read_head(const struct file *file, struct buffer *head, struct error *err);
MUST_CHECK bool file_unchanged(const struct file *file, struct error *err); /* or ESTALE */
/* Whether the range lies within the file; otherwise EIO. */
MUST_CHECK bool file_holds(const struct file *file, uint64_t offset, uint64_t size,
                           struct error *err);
/* Accepts the present size and mtime as right. Only while no other thread uses the file. */
MUST_CHECK bool file_restamp(struct file *file, struct error *err);
/* Makes the mtime slightly older, so that a write within the same clock tick still changes it. */
void file_set_mtime_back(const struct file *file);

/* In these two, `name` is for messages. */
int descriptor_in_memory(const char *name, struct error *err); /* an empty file, or -1 */
MUST_CHECK bool descriptor_write(int descriptor, uint64_t offset, struct span bytes,
                                 const char *name, struct error *err);

#endif
