#include "formats/annnet/store/gzip_input.h"

#include <errno.h>

#define STEP ((uint64_t)256 << 10)
#define GZIP_WINDOW_BITS (16 + MAX_WBITS)
#define GZIP_FIRST_BYTE 0x1f

static bool refill(struct gzip_input *in, struct error *err)
{
    uint64_t end = in->file->size - in->offset < STEP ? in->file->size : in->offset + STEP;
    if (!file_read_range(in->file, in->offset, end, &in->packed, err))
        return false;
    in->offset = end;
    in->stream.next_in = (Bytef *)in->packed.data;
    in->stream.avail_in = (uInt)in->packed.size;
    return true;
}

static bool refuse(const struct gzip_input *in, int status, struct error *err)
{
    if (status == Z_MEM_ERROR)
        return error_memory(err);
    return error_set(err, EIO,
                     "%s: byte %ju: this archive is damaged and cannot be unpacked: %s; restore it "
                     "from a copy",
                     in->file->name, (uintmax_t)(in->offset - in->stream.avail_in),
                     in->stream.msg ? in->stream.msg : "it is cut short");
}

bool an_gzip_read(struct gzip_input *in, char *out, size_t *size, struct error *err)
{
    z_stream *stream = &in->stream;
    if (!in->started && inflateInit2(stream, GZIP_WINDOW_BITS) != Z_OK)
        return error_memory(err);
    in->started = true;
    stream->next_out = (Bytef *)out;
    stream->avail_out = (uInt)*size;
    while (stream->avail_out == *size) {
        if (stream->avail_in == 0 && !refill(in, err))
            return false;
        /* As for gzip itself, what follows the last member is padding. */
        if (!in->in_member && (stream->avail_in == 0 || *stream->next_in != GZIP_FIRST_BYTE))
            break;
        int status = inflate(stream, Z_NO_FLUSH);
        in->in_member = status != Z_STREAM_END;
        if (!in->in_member)
            status = inflateReset(stream);
        if (status != Z_OK)
            return refuse(in, status, err);
    }
    *size -= stream->avail_out;
    return true;
}

void an_gzip_close(struct gzip_input *in)
{
    if (in->started)
        inflateEnd(&in->stream);
    buffer_free(&in->packed);
}
