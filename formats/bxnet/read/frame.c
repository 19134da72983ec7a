/* Reads and cross-checks the header, the chunk headers, META and the footer. */
#include "formats/bxnet/read/structure.h"

#include <inttypes.h>

static bool read_at(struct decoder *decoder, uint64_t offset, void *out, size_t size)
{
    return bx_window_read(&decoder->window, (struct extent){offset, size}, out, decoder->err);
}

static bool check_header(const struct wire_header *header, const struct stream *stream,
                         struct error *err)
{
    if (memcmp(header->magic, HEADER_MAGIC, MAGIC_SIZE) != 0)
        return bx_damaged(stream, 0, err, "the file does not start with " HEADER_MAGIC);
    if (header->major != 1 || header->minor != 0 || header->patch != 0)
        return bx_damaged(stream, offsetof(struct wire_header, major), err,
                          "format version %u.%u.%" PRIu32 " is not supported; only 1.0.0 is",
                          header->major, header->minor, header->patch);
    size_t codec_offset = offsetof(struct wire_header, codec);
    if (header->codec > CODEC_BGZF)
        return bx_damaged(stream, codec_offset, err, "codec %" PRIu32 " is unknown", header->codec);
    if (header->codec == CODEC_BGZF && !stream->compressed)
        return bx_damaged(stream, codec_offset, err,
                          "the codec field says ZXNet, but the file is not compressed; "
                          "compress it with bgzip");
    if (header->codec == CODEC_PLAIN && stream->compressed)
        return bx_damaged(stream, codec_offset, err,
                          "the codec field says BXNet, but the file is compressed; gunzip it");
    return true;
}

static bool read_chunk_headers(struct frame *frame, struct decoder *decoder)
{
    const struct stream *stream = decoder->window.stream;
    uint64_t offset = sizeof frame->header;
    for (size_t i = 0; i < CHUNK_COUNT; i++) {
        struct wire_chunk chunk;
        if (!read_at(decoder, offset, &chunk, sizeof chunk))
            return false;
        if (memcmp(chunk.id, bx_chunk_id(i), CHUNK_ID_SIZE) != 0)
            return bx_damaged(stream, offset, decoder->err, "found %s where chunk %s must start",
                              QUOTE(chunk.id, CHUNK_ID_SIZE), bx_chunk_id(i));
        uint64_t left = stream->size - offset - sizeof chunk;
        if (chunk.size > left)
            return bx_damaged(stream, offset, decoder->err,
                              "the file is cut short: chunk %s needs %" PRIu64
                              " bytes, but only %" PRIu64 " are left; restore it from a copy",
                              bx_chunk_id(i), chunk.size, left);
        frame->flags[i] = chunk.flags;
        frame->payloads[i] = (struct extent){offset + sizeof chunk, chunk.size};
        offset = extent_end(frame->payloads[i]);
    }
    return true;
}

static bool read_footer(struct frame *frame, struct decoder *decoder)
{
    const struct stream *stream = decoder->window.stream;
    struct wire_footer *footer = &frame->footer;
    uint64_t start = frame_footer_start(frame);
    if (!read_at(decoder, start, footer, sizeof *footer))
        return false;
    if (memcmp(footer->magic, FOOTER_MAGIC, MAGIC_SIZE) != 0)
        return bx_damaged(stream, start, decoder->err, "found %s where the footer must start",
                          QUOTE(footer->magic, MAGIC_SIZE));
    uint64_t end = start + sizeof *footer;
    if (end != stream->size)
        return bx_damaged(stream, end, decoder->err,
                          "there are %" PRIu64 " trailing bytes after the footer; cut them off",
                          stream->size - end);
    uint32_t crc;
    if (!bx_stream_crc(stream, (struct extent){0, start}, &crc, decoder->err))
        return false;
    return crc == footer->crc ||
           bx_damaged(stream, start + offsetof(struct wire_footer, crc), decoder->err,
                      "the footer's CRC is %08" PRIx32 ", but the content's is %08" PRIx32
                      ", so the file is damaged; restore it from a copy",
                      footer->crc, crc);
}

/* `mirror` is `count` numbers at `offset` that repeat those of META. */
static void check_mirror(struct cursor *in, uint64_t offset, const uint64_t *mirror,
                         const uint64_t *meta, size_t count, const char *what)
{
    for (size_t scope = 0; scope < count; scope++)
        if (mirror[scope] != meta[scope])
            bx_cursor_fail(in, offset + scope * sizeof *mirror,
                           "the %s of %s is %" PRIu64 ", but META says %" PRIu64, what,
                           scope_name(scope), mirror[scope], meta[scope]);
}

static void check_mirrors(const struct frame *frame, struct cursor *in)
{
    const struct wire_meta *meta = &frame->meta;
    uint64_t footer = frame_footer_start(frame);
    if (!(frame->header.flags & HEADER_DIRECTED) != !meta->directed)
        bx_cursor_fail(in, offsetof(struct wire_header, flags),
                       "the header and META disagree on whether the graph is directed");
    check_mirror(in, offsetof(struct wire_header, counts), frame->header.counts, meta->counts,
                 COUNTED_SCOPES, "header's count");
    check_mirror(in, offsetof(struct wire_header, capacities), frame->header.capacities,
                 meta->capacities, COUNTED_SCOPES, "header's capacity");
    check_mirror(in, footer + offsetof(struct wire_footer, counts), frame->footer.counts,
                 meta->counts, COUNTED_SCOPES, "footer's count");
    check_mirror(in, footer + offsetof(struct wire_footer, attribute_counts),
                 frame->footer.attribute_counts, meta->attribute_counts, SCOPE_COUNT,
                 "footer's attribute count");
}

static bool read_meta(struct frame *frame, struct decoder *decoder)
{
    struct wire_meta *meta = &frame->meta;
    struct cursor in = frame_cursor(frame, CHUNK_META, decoder);
    uint64_t start = in.rest.offset;
    bx_cursor_record(&in, meta, sizeof *meta, "the record");
    bx_cursor_end(&in, "its record");
    check_mirrors(frame, &in);
    for (size_t scope = 0; scope < COUNTED_SCOPES; scope++) {
        if (meta->capacities[scope] > SLOTS_MAX)
            bx_cursor_fail(&in, start,
                           "a capacity of %" PRIu64 " %s is above the limit of %" PRIu64,
                           meta->capacities[scope], scope_name(scope), SLOTS_MAX);
        if (meta->counts[scope] > meta->capacities[scope])
            bx_cursor_fail(&in, start, "%" PRIu64 " %s do not fit their capacity of %" PRIu64,
                           meta->counts[scope], scope_name(scope), meta->capacities[scope]);
    }
    return cursor_ok(&in);
}

bool bx_frame_read(struct frame *frame, struct decoder *decoder)
{
    return read_at(decoder, 0, &frame->header, sizeof frame->header) &&
           check_header(&frame->header, decoder->window.stream, decoder->err) &&
           read_chunk_headers(frame, decoder) && read_footer(frame, decoder) &&
           read_meta(frame, decoder);
}

static const char *wrong_in_locator(const struct frame *frame, const struct stream *stream,
                                    size_t chunk)
{
    const struct wire_locator *locator = &frame->footer.directory[chunk];
    if (memcmp(locator->id, bx_chunk_id(chunk), CHUNK_ID_SIZE) != 0)
        return "id";
    if (locator->flags != frame->flags[chunk])
        return "flags";
    if (bx_stream_resolve(stream, locator->offset) != frame_chunk_start(frame, chunk))
        return "offset";
    return locator->size != frame->payloads[chunk].size ? "length" : NULL;
}

bool bx_frame_check_directory(const struct frame *frame, const struct stream *stream,
                              struct error *err)
{
    uint64_t footer = frame_footer_start(frame);
    if (frame->footer.chunk_count != CHUNK_COUNT)
        return bx_damaged(stream, footer + offsetof(struct wire_footer, chunk_count), err,
                          "the chunk directory lists %" PRIu32 " chunks instead of %d; "
                          "any edit rewrites it",
                          frame->footer.chunk_count, CHUNK_COUNT);
    uint64_t directory = footer + offsetof(struct wire_footer, directory);
    for (size_t i = 0; i < CHUNK_COUNT; i++) {
        const char *wrong = wrong_in_locator(frame, stream, i);
        if (wrong)
            return bx_damaged(stream, directory + i * sizeof(struct wire_locator), err,
                              "the chunk directory has the wrong %s for %s; any edit rewrites it",
                              wrong, bx_chunk_id(i));
    }
    return true;
}
