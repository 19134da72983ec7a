#include "formats/bxnet/read/active_count.h"

#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>

#define COUNT_STEP ((size_t)1 << 20)

static uint32_t crc_of_ones;

static void find_crc_of_ones(void)
{
    char ones[PIECE_SIZE / 255];
    memset(ones, 1, sizeof ones);
    for (size_t at = 0; at < PIECE_SIZE; at += sizeof ones)
        crc_of_ones = libdeflate_crc32(crc_of_ones, ones, sizeof ones);
}

static bool seems_full(const struct piece *piece, struct extent whole)
{
    return piece->crc == crc_of_ones && piece->size == PIECE_SIZE &&
           piece->offset >= whole.offset && piece->offset + piece->size <= extent_end(whole);
}

/* Eight at a time: the top bit of each byte says whether it is not zero. */
static uint64_t count_nonzero(const char *bytes, size_t size)
{
    const uint64_t ones = UINT64_MAX / 0xff;
    uint64_t count = 0;
    size_t at = 0;
    for (uint64_t word; size - at >= sizeof word; at += sizeof word) {
        memcpy(&word, bytes + at, sizeof word);
        uint64_t flags = ((((word & ones * 0x7f) + ones * 0x7f) | word) >> 7) & ones;
        count += flags * ones >> 56;
    }
    for (; at < size; at++)
        count += bytes[at] != 0;
    return count;
}

static bool count_bytes(const struct stream *stream, struct extent whole, bool by_crc,
                        uint64_t *count, struct error *err)
{
    char *bytes = malloc(COUNT_STEP + PIECE_MAX);
    bool ok = bytes || error_memory(err);
    const struct piece *piece =
        stream->pieces + bx_pieces_find(stream->pieces, stream->piece_count, whole.offset);
    *count = 0;
    for (uint64_t at = whole.offset, end; ok && at < extent_end(whole); at = end) {
        bool full = by_crc && seems_full(piece, whole);
        do {
            end = piece->offset + piece->size;
            piece++;
        } while (!full && end < extent_end(whole) && end - at < COUNT_STEP &&
                 !(by_crc && seems_full(piece, whole)));
        end = end < extent_end(whole) ? end : extent_end(whole);
        ok = full || bx_stream_scan(stream, whole, (struct extent){at, end - at}, bytes, err);
        *count += ok && !full ? count_nonzero(bytes, (size_t)(end - at)) : end - at;
    }
    free(bytes);
    return ok;
}

static bool belies_crcs(const struct stream *stream, struct extent whole, struct extent place,
                        const char *block)
{
    for (size_t i = bx_pieces_find(stream->pieces, stream->piece_count, place.offset);
         i < stream->piece_count && stream->pieces[i].offset < extent_end(place); i++) {
        struct extent part = piece_overlap(&stream->pieces[i], place);
        if (seems_full(&stream->pieces[i], whole) &&
            memchr(block + (part.offset - place.offset), 0, (size_t)part.size))
            return true;
    }
    return false;
}

static bool settle(struct active_count *count, const struct stream *stream,
                   const struct values *values, enum count_state wanted, struct error *err)
{
    uint64_t found;
    if (!count_bytes(stream, values->extent, wanted != COUNT_EXACT, &found, err))
        return false;
    if (found == count->expected) {
        count->state = wanted;
        return true;
    }
    if (wanted != COUNT_EXACT)
        return settle(count, stream, values, COUNT_EXACT, err);
    return bx_damaged(stream, values->extent.offset, err,
                      "%" PRIu64 " %s are marked active, but META counts %" PRIu64, found,
                      values->name, count->expected);
}

bool bx_active_count_check(struct active_count *count, const struct stream *stream,
                           const struct values *values, struct extent place, const char *block,
                           struct error *err)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, find_crc_of_ones);
    enum count_state wanted =
        belies_crcs(stream, values->extent, place, block) ? COUNT_EXACT : COUNT_AGREES_WITH_CRCS;
    if (count->state >= wanted)
        return true;
    pthread_mutex_lock(&count->lock);
    bool ok = count->state >= wanted || settle(count, stream, values, wanted, err);
    pthread_mutex_unlock(&count->lock);
    return ok;
}
