/*
 * The content of the file being saved, made of new bytes and ranges of older streams.
 *
 * A piece that lies wholly in a range is copied as it is stored, with the CRC it had. All else is
 * cut into new pieces, which are summed and deflated on all cores. Failure is sticky.
 */
#ifndef FORMATS_BXNET_WRITE_SINK_H
#define FORMATS_BXNET_WRITE_SINK_H

#include "formats/bxnet/write/piece_writer.h"

/* Fills `out` with that part of some content. Called on any thread. */
typedef bool content_reader(const void *context, struct extent part, char *out, struct error *err);

/* When new pieces are deflated for speed rather than for size. */
enum haste {
    HASTE_NEVER,
    HASTE_IF_AS_SMALL, /* where a sample grows by at most 1% */
    HASTE_ALWAYS,
};

/* Starts with `writer.output`, `compressed` and `err` set and the rest 0. */
struct sink {
    struct piece_writer writer;
    bool compressed;
    bool is_new_file; /* it has no earlier version */
    struct error *err;
    bool failed;
    uint64_t size;     /* of all the content so far: `writer`, `jobs`, uncut `fresh`, `range` */
    uint64_t expected; /* if set, about what `size` will reach, to measure progress by */
    enum haste haste;  /* for what is being written */

    struct buffer jobs;  /* pieces that wait for their batch */
    struct buffer fresh; /* the content of those that are new, then bytes not yet cut into one */
    size_t uncut;        /* where those start */
    struct encoder *encoders; /* one for each slot of the pipeline */
    struct window from;       /* where `range` is; no stream when there is no range */
    struct extent range;
};

void bx_sink_write(struct sink *sink, const void *data, size_t size);
/* For long content that can be read in any order, and so on all cores. */
void bx_sink_pull(struct sink *sink, content_reader *read, const void *context,
                  struct extent range);
/* `from` is compressed if the sink is, and outlives it. An empty range only sets the place. */
void bx_sink_copy(struct sink *sink, const struct stream *from, struct extent range);
/* For structure: lengthens the last range instead, if the same bytes follow it in its stream. */
void bx_sink_put(struct sink *sink, const void *data, size_t size);
void bx_sink_put_u64(struct sink *sink, uint64_t value);

/* Fixes the place of all content so far, and returns its CRC. */
uint32_t bx_sink_settle(struct sink *sink);
/* How the chunk directory names an offset in settled content. */
uint64_t bx_sink_locator(const struct sink *sink, uint64_t offset);
/* Finishes the output too. */
struct stream *bx_sink_finish(struct sink *sink);
void bx_sink_free(struct sink *sink);

#endif
