#include "formats/nexus/engine/log.h"

#include "formats/io/crc32c.h"
#include "formats/nexus/encryption.h"
#include "model/base/escape.h"

#include <errno.h>
#include <zlib.h>

#define START_BYTES ((uint64_t)256 << 10)
#define WINDOW_BYTES ((size_t)64 << 10)
#define PAYLOAD_MAX ((uint32_t)64 << 20)

enum algorithm {
    CRC_32 = 1,
    CRC_32C,
    ENCRYPTED
};
enum frame_state {
    FRAME_WHOLE,
    FRAME_BAD_SUM,
    FRAME_TORN
};

struct frame {
    uint64_t offset;
    enum frame_state state;
    uint8_t type;
    struct span payload;
};

struct reader {
    const struct store *log;
    uint64_t next;
    uint64_t window_start;
    struct buffer window;
};

static const char *bytes_at(struct reader *reader, uint64_t offset, size_t size, struct error *err)
{
    if (offset + size > reader->window_start + reader->window.size) {
        size = size > WINDOW_BYTES ? size : WINDOW_BYTES;
        reader->window.size = 0;
        reader->window_start = offset;
        if (!buffer_room(&reader->window, size)) {
            error_memory(err);
            return NULL;
        }
        if (!store_read(reader->log, offset, reader->window.data, size, err))
            return NULL;
        reader->window.size = size;
    }
    return reader->window.data + (offset - reader->window_start);
}

static uint32_t checksum(enum algorithm algorithm, const char *data, size_t size)
{
    return algorithm == CRC_32 ? (uint32_t)crc32_z(0, (const Bytef *)data, size)
                               : crc32c((struct span){data, size});
}

/* A frame is 0, the algorithm, the type, a u32 size, the payload and a sum. Old ones lack two. */
static bool read_frame(struct reader *reader, struct frame *frame, struct error *err)
{
    *frame = (struct frame){.offset = reader->next, .state = FRAME_TORN};
    const char *bytes = bytes_at(reader, frame->offset, 7, err);
    if (!bytes)
        return false;
    size_t lead = bytes[0] == 0 ? 2 : 0;
    enum algorithm algorithm = lead ? (uint8_t)bytes[1] : CRC_32;
    if (algorithm == ENCRYPTED)
        return nexus_refuse_encrypted(store_name(reader->log), err);
    uint32_t size = load_u32(bytes + lead + 1);
    size_t sum_at = lead + 5 + size;
    reader->next = store_size(reader->log);
    if ((algorithm != CRC_32 && algorithm != CRC_32C) || size > PAYLOAD_MAX ||
        sum_at + 4 > reader->next - frame->offset)
        return true;
    if (!(bytes = bytes_at(reader, frame->offset, sum_at + 4, err)))
        return false;
    reader->next = frame->offset + sum_at + 4;
    bool right =
        checksum(algorithm, bytes + lead / 2, sum_at - lead / 2) == load_u32(bytes + sum_at);
    *frame = (struct frame){frame->offset,
                            right ? FRAME_WHOLE : FRAME_BAD_SUM,
                            (uint8_t)bytes[lead],
                            {bytes + lead + 5, size}};
    return true;
}

bool log_check_start(const struct store *log, struct error *err)
{
    struct reader reader = {.log = log};
    bool ok = true;
    for (struct frame frame; ok && reader.next < store_size(log) && reader.next < START_BYTES;)
        ok = read_frame(&reader, &frame, err);
    buffer_free(&reader.window);
    return ok;
}

bool log_check(const struct store *log, const struct notices *warnings, struct error *err)
{
    struct reader reader = {.log = log};
    struct frame frame = {0};
    bool ok = true;
    while (ok && frame.state == FRAME_WHOLE && reader.next < store_size(log))
        ok = read_frame(&reader, &frame, err);
    buffer_free(&reader.window);
    if (ok && frame.state == FRAME_TORN)
        notice(warnings, "%s: byte %ju: the last frame is torn, so the engine ignores the log",
               store_name(log), (uintmax_t)frame.offset);
    return ok && (frame.state != FRAME_BAD_SUM ||
                  error_set(err, EIO,
                            "%s: byte %ju: this frame has a wrong checksum; the graph does not "
                            "depend on the log, so you can move it away",
                            store_name(log), (uintmax_t)frame.offset));
}

/* The payload starts with a u32 that repeats the type. */
static void print_event(struct buffer *out, const struct frame *frame)
{
    const char *data = frame->payload.data;
    size_t size = frame->payload.size;
    if (frame->type == 0x10 && size == 20) {
        buffer_printf(out, "create-node\tid=%ju labels=0x%jx", (uintmax_t)load_u64(data + 4),
                      (uintmax_t)load_u64(data + 12));
    } else if (frame->type == 0x20 && size == 32) {
        buffer_printf(out, "create-relationship\tid=%ju source=%ju target=%ju type=%u",
                      (uintmax_t)load_u64(data + 4), (uintmax_t)load_u64(data + 12),
                      (uintmax_t)load_u64(data + 20), load_u32(data + 28));
    } else if (frame->type == 0x60 && size >= 20) {
        buffer_printf(out, "external-id\tnode=%ju id=", (uintmax_t)load_u64(data + 4));
        escape_add(out, span_after(frame->payload, 20), ESCAPE_PLAIN);
    } else {
        buffer_printf(out, "0x%02x\t", frame->type);
        escape_add(out, frame->payload, ESCAPE_PLAIN);
    }
}

bool log_print(const struct store *log, struct buffer *out, struct error *err)
{
    static const char *const states[] = {"ok", "bad", "torn"};
    struct reader reader = {.log = log};
    bool ok = true;
    buffer_add_text(out, "offset\tchecksum\tevent\tfields\n");
    for (struct frame frame;
         reader.next < store_size(log) && (ok = read_frame(&reader, &frame, err));) {
        buffer_printf(out, "%ju\t%s\t", (uintmax_t)frame.offset, states[frame.state]);
        print_event(out, &frame);
        buffer_add_char(out, '\n');
    }
    buffer_free(&reader.window);
    return ok;
}
