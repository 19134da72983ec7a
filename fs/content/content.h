/* One version of one file's content. Its text is made on demand, and lives in the cache. */
#ifndef FS_CONTENT_CONTENT_H
#define FS_CONTENT_CONTENT_H

#include "fs/paths/place.h"

#include <pthread.h>

/* Shared, and safe on any thread. To measure it is to work out its size. */
struct content;

/* The place exists in `data`. */
struct content *content_new(const struct place *place, const struct place_data *data,
                            struct error *err);
/* Takes over `text`, also when it fails. */
struct content *content_of_text(struct buffer *text, struct error *err);

struct measuring {
    const struct content *previous; /* a measured version or NULL; what is the same is skipped */
    bool for_reader;                /* print the text into the cache, rather than only count it */
    bool (*wanted)(void *context);  /* may be NULL; called on any thread */
    void *context;
};

/* Fails with EINTR once `wanted` returns false. */
MUST_CHECK bool content_measure(struct content *content, const struct measuring *how,
                                struct error *err);
/* Whether that would take a pass over many rows. */
bool content_is_slow_to_measure(const struct content *content, const struct content *previous);
bool content_is_measured(const struct content *content);
/* For a file with a line for each element, which of them it shows; otherwise NULL. Borrowed. */
const struct column *content_rows(const struct content *content);
uint64_t content_size(const struct content *content); /* needs it measured */
/* The piece of text that a reader is in, which the cache might drop between two reads. */
struct bookmark {
    pthread_mutex_t lock;
    size_t index;
    struct segment_text *text;
    size_t planned; /* the pieces before this one have been given to a read_ahead */
};
#define NO_BOOKMARK ((struct bookmark){.lock = PTHREAD_MUTEX_INITIALIZER})
void bookmark_free(struct bookmark *bookmark);

/* Text that a reader will soon want. Starts as {0}. */
struct read_ahead {
    struct content *content; /* a reference; NULL if there is nothing to do */
    size_t first;
    size_t count;
};

/* Adds up to `size` bytes to `out`. Measures it only that far. */
MUST_CHECK bool content_read(struct content *content, struct bookmark *bookmark, uint64_t offset,
                             size_t size, struct buffer *out, struct read_ahead *ahead,
                             struct error *err);
/* Prints it into the cache, and frees it. Call this once the reader has its answer. */
void read_ahead_finish(struct read_ahead *ahead);
/* Whether two measured versions of a file have the same text. False if one cannot be read. */
bool content_equal(const struct content *a, const struct content *b);
/* A quick test that prints nothing and needs no measuring. It may miss that they are equal. */
bool content_same(const struct content *a, const struct content *b);

struct span content_head(const struct content *content); /* a table's header */
typedef bool segment_visitor(void *context, size_t index, struct span text, struct error *err);
/*
 * Passes on the text after the head, in order: for rows, each block that has any. `printed` is a
 * measured version whose cached text may serve, or NULL.
 */
MUST_CHECK bool content_visit_segments(const struct content *content, const struct content *printed,
                                       segment_visitor *visit, void *context, struct error *err);
/* Passes all of the text to `sink`, in order. It need not be measured. */
MUST_CHECK bool content_stream(const struct content *content, byte_sink *sink, void *context,
                               struct error *err);
MUST_CHECK bool content_print(const struct content *content, struct buffer *out, struct error *err);
bool content_reads_as(const struct content *content, struct span text);

#endif
