/*
 * BXNet and ZXNet. An input that starts as BXNet does is resealed, and compressed if its codec
 * field says so. One that starts as gzip does is used as it is, which
 * is how the BGZF framing gets its turn.
 */
#include "formats/bxnet/common/piece.h"
#include "formats/bxnet/common/wire.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/trial.h"

#include <libdeflate.h>

/* Small, so that records and strings straddle blocks. */
#define BLOCK_SIZE 500
#define META_OFFSET (sizeof(struct wire_header) + sizeof(struct wire_chunk) + FIELD_PREFIX)

/* Makes the header and the footer repeat META. */
static void mend_mirrors(char *content, struct wire_footer *footer)
{
    struct wire_header header;
    struct wire_meta meta;
    memcpy(&header, content, sizeof header);
    memcpy(&meta, content + META_OFFSET, sizeof meta);
    memcpy(header.counts, meta.counts, sizeof meta.counts);
    memcpy(header.capacities, meta.capacities, sizeof meta.capacities);
    memcpy(footer->counts, meta.counts, sizeof meta.counts);
    memcpy(footer->attribute_counts, meta.attribute_counts, sizeof meta.attribute_counts);
    memcpy(content, &header, sizeof header);
}

/* Ends each chunk where the next one's id is found, so that bytes can be inserted and removed. */
static void mend_chunks(struct span body, struct wire_footer *footer)
{
    size_t at = sizeof(struct wire_header);
    struct wire_chunk chunk;
    for (size_t i = 0; i < CHUNK_COUNT && body.size - at >= sizeof chunk; i++) {
        struct span rest = span_after(body, at + sizeof chunk);
        const char *next = i + 1 < CHUNK_COUNT
                               ? memmem(rest.data, rest.size, bx_chunk_id(i + 1), CHUNK_ID_SIZE)
                               : NULL;
        memcpy(&chunk, body.data + at, sizeof chunk);
        chunk.size = next ? (size_t)(next - rest.data) : rest.size;
        memcpy((char *)body.data + at, &chunk, sizeof chunk);
        footer->directory[i].offset = at;
        footer->directory[i].size = chunk.size;
        at += sizeof chunk + chunk.size;
    }
}

static void compress_blocks(struct span body, struct wire_footer *footer, struct buffer *out)
{
    struct wire_footer plain = *footer;
    for (size_t at = 0; at < body.size; at += BLOCK_SIZE) {
        struct piece piece = {.size = body.size - at < BLOCK_SIZE ? body.size - at : BLOCK_SIZE};
        for (size_t i = 0; i < CHUNK_COUNT; i++)
            if (plain.directory[i].offset - at < piece.size)
                footer->directory[i].offset = out->size << 16 | (plain.directory[i].offset - at);
        char *room = buffer_room(out, PIECE_MAX);
        REQUIRE(room && bx_bgzf_deflate(&piece, body.data + at, 0, room, &failure));
        out->size += piece.stored_size;
    }
}

static void reseal(struct span input, struct buffer *out)
{
    struct wire_footer footer;
    struct buffer body = {0};
    buffer_add(&body, input.data, input.size - sizeof footer);
    REQUIRE(buffer_ok(&body, &failure));
    memcpy(&footer, input.data + body.size, sizeof footer);
    if (footer.reserved == 0) { /* otherwise the checks of these get their turn */
        mend_mirrors(body.data, &footer);
        mend_chunks(buffer_span(&body), &footer);
    }
    footer.crc = libdeflate_crc32(0, body.data, body.size);
    if (load_u32(body.data + offsetof(struct wire_header, codec)) == CODEC_BGZF) {
        compress_blocks(buffer_span(&body), &footer, out);
        compress_blocks((struct span){(char *)&footer, sizeof footer}, &(struct wire_footer){0},
                        out);
        buffer_add(out, bx_bgzf_end, sizeof bx_bgzf_end);
    } else {
        buffer_add(out, body.data, body.size);
        buffer_add(out, &footer, sizeof footer);
    }
    buffer_free(&body);
    REQUIRE(buffer_ok(out, &failure));
}

void fuzz_bxnet(struct span input)
{
    const size_t least = META_OFFSET + sizeof(struct wire_meta) + sizeof(struct wire_footer);
    if (!span_starts_with(input, HEADER_MAGIC) && !span_starts_with(input, "\x1f\x8b"))
        return;
    struct buffer sealed = {0};
    if (input.size >= least && span_starts_with(input, HEADER_MAGIC))
        reseal(input, &sealed);
    work_write(SUBJECT, sealed.size > 0 ? buffer_span(&sealed) : input);
    buffer_free(&sealed);
    try_subject(input);
}
