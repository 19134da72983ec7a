#include "formats/bxnet/write/frame.h"

struct frame bx_frame_new(bool compressed)
{
    struct frame frame = {.header = {.major = 1, .codec = compressed ? CODEC_BGZF : CODEC_PLAIN}};
    memcpy(frame.header.magic, HEADER_MAGIC, sizeof frame.header.magic);
    memcpy(frame.footer.magic, FOOTER_MAGIC, sizeof frame.footer.magic);
    return frame;
}

void bx_frame_begin(struct frame *frame, struct sink *sink)
{
    struct wire_header *header = &frame->header;
    const struct wire_meta *meta = &frame->meta;
    header->flags = (header->flags & ~HEADER_DIRECTED) | (meta->directed ? HEADER_DIRECTED : 0);
    memcpy(header->counts, meta->counts, sizeof header->counts);
    memcpy(header->capacities, meta->capacities, sizeof header->capacities);
    bx_sink_put(sink, header, sizeof *header);
}

void bx_frame_open_chunk(struct frame *frame, struct sink *sink, size_t chunk, uint64_t size)
{
    struct wire_chunk record = {.flags = frame->flags[chunk], .size = size};
    memcpy(record.id, bx_chunk_id(chunk), sizeof record.id);
    bx_sink_put(sink, &record, sizeof record);
    frame->payloads[chunk] = (struct extent){sink->size, size};
}

struct stream *bx_frame_finish(struct frame *frame, struct sink *sink)
{
    struct wire_footer *footer = &frame->footer;
    footer->crc = bx_sink_settle(sink);
    footer->chunk_count = CHUNK_COUNT;
    for (size_t i = 0; i < CHUNK_COUNT; i++) {
        struct wire_locator *locator = &footer->directory[i];
        memcpy(locator->id, bx_chunk_id(i), sizeof locator->id);
        locator->flags = frame->flags[i];
        locator->offset = bx_sink_locator(sink, frame_chunk_start(frame, i));
        locator->size = frame->payloads[i].size;
    }
    memcpy(footer->counts, frame->meta.counts, sizeof footer->counts);
    memcpy(footer->attribute_counts, frame->meta.attribute_counts, sizeof footer->attribute_counts);
    bx_sink_write(sink, footer, sizeof *footer);
    return bx_sink_finish(sink);
}
