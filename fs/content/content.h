/* One version of one file's content. Its text is made on demand, and lives in the cache. */
#ifndef FS_CONTENT_CONTENT_H
#define FS_CONTENT_CONTENT_H

#include "fs/paths/place.h"

#include <pthread.h>

/* Shared, and immutable once it is measured. */
struct rendition;

/* The place exists in the view. */
struct rendition *rendition_new(const struct place *place, const struct view *view,
                                struct error *err);
/* Takes over `text`, also when it fails. */
struct rendition *rendition_of_text(struct buffer *text, struct error *err);

/*
 * Works out the size. What is as in `previous`, a measured version or NULL, is not printed. Fails
 * with EINTR once `wanted`, which may be NULL and is called on any thread, returns false.
 */
MUST_CHECK bool rendition_measure(struct rendition *rendition, const struct rendition *previous,
                                  bool (*wanted)(void *context), void *context, struct error *err);
uint64_t rendition_size(const struct rendition *rendition);
/* The large piece of text that a reader is in, which the cache might drop between two reads. */
struct bookmark {
    pthread_mutex_t lock;
    size_t index;
    struct segment_text *text;
};
#define NO_BOOKMARK ((struct bookmark){.lock = PTHREAD_MUTEX_INITIALIZER})
void bookmark_free(struct bookmark *bookmark);

/* Adds up to `size` bytes to `out`. Needs it measured. */
MUST_CHECK bool rendition_read(const struct rendition *rendition, struct bookmark *bookmark,
                               uint64_t offset, size_t size, struct buffer *out, struct error *err);
/* Two measured versions of one file. What cannot be read is not equal. */
bool rendition_equal(const struct rendition *a, const struct rendition *b);
/* True only if they are equal. Prints nothing, and needs neither measured. */
bool rendition_same(const struct rendition *a, const struct rendition *b);

/* All of it in order, measured or not. */
MUST_CHECK bool rendition_stream(const struct rendition *rendition, byte_sink *sink, void *context,
                                 struct error *err);
MUST_CHECK bool rendition_print(const struct rendition *rendition, struct buffer *out,
                                struct error *err);
bool rendition_reads_as(const struct rendition *rendition, struct span text);

#endif
