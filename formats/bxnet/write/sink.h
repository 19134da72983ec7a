/*
 * The content of the file being saved, made of new bytes and ranges of older streams.
 *
 * A piece that lies wholly in a range is copied as it is stored, with the CRC it had. All else is
 * cut into new pieces, which are summed and deflated in batches on all cores. Failure is sticky.
 */
#ifndef FORMATS_BXNET_WRITE_SINK_H
#define FORMATS_BXNET_WRITE_SINK_H

#include "formats/bxnet/common/stream.h"
#include "formats/io/output.h"

/* Starts with `output`, `compressed` and `err` set and the rest 0. */
struct sink {
    struct output *output;
    bool compressed;
    struct error *err;
    bool failed;
    uint64_t size; /* of all the content so far: `pieces`, `jobs`, uncut `fresh`, `range` */

    struct buffer pieces; /* written out */
    uint64_t written;     /* their content */
    struct buffer jobs;   /* pieces that wait for their batch */
    size_t fresh_jobs;    /* those of them that are not copies */
    struct buffer fresh;  /* their content, then the bytes that are not yet cut into a piece */
    size_t uncut;         /* where those start */
    struct buffer deflated;
    struct window from; /* where `range` is; no stream when there is no range */
    struct extent range;
};

void bx_sink_write(struct sink *sink, const void *data, size_t size);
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
