/* Writes a packed file: as one stream, or as members that all cores make. */
#include "formats/io/packed.h"
#include "model/base/parallel.h"

#include <stdlib.h>

#define MEMBERS_AT_ONCE 16
/* More than any piece takes when it is packed. */
#define PIECE_ROOM (PACKED_PIECE_SIZE + PACKED_PIECE_SIZE / 8)

struct packer {
    const struct file *content;
    const struct coder *coder;
    int level;
    size_t first; /* the piece that members[0] is for */
    struct buffer members[MEMBERS_AT_ONCE];
};

/* Replaces the content of `out` with what the piece at `start` yields. */
static bool pack_piece(const struct packer *packer, void *state, uint64_t start, bool last,
                       struct buffer *out, struct error *err)
{
    struct buffer piece = {0};
    bool ok = file_read_range(packer->content, start, packed_piece_end(packer->content, start),
                              &piece, err);
    struct codec_flow flow = {buffer_span(&piece), last, .room = PIECE_ROOM};
    enum codec_status status = CODEC_GOES_ON;
    out->size = 0;
    while (ok && status == CODEC_GOES_ON && (last || flow.in.size > 0)) {
        flow.out = buffer_room(out, flow.room);
        status = flow.out ? packer->coder->step(state, &flow) : CODEC_NO_MEMORY;
        ok = status == CODEC_GOES_ON || status == CODEC_ENDED || error_memory(err);
        out->size += ok ? flow.made : 0;
    }
    buffer_free(&piece);
    return ok;
}

static bool pack_member(void *context, size_t index, struct error *err)
{
    struct packer *packer = context;
    void *state = packer->coder->begin(packer->level);
    if (!state)
        return error_memory(err);
    uint64_t start = (uint64_t)(packer->first + index) * PACKED_PIECE_SIZE;
    bool ok = pack_piece(packer, state, start, true, &packer->members[index], err);
    packer->coder->end(state);
    return ok;
}

static bool pack_members(struct packer *packer, size_t pieces, struct output *output,
                         struct error *err)
{
    for (; packer->first < pieces; packer->first += MEMBERS_AT_ONCE) {
        size_t left = pieces - packer->first;
        size_t count = left < MEMBERS_AT_ONCE ? left : MEMBERS_AT_ONCE;
        if (!parallel_for(count, pack_member, packer, err))
            return false;
        for (size_t i = 0; i < count; i++)
            output_write(output, packer->members[i].data, packer->members[i].size);
        if (!output_ok(output, err))
            return false;
    }
    return true;
}

static bool pack_stream(struct packer *packer, size_t pieces, struct output *output,
                        struct error *err)
{
    void *state = packer->coder->begin(packer->level);
    if (!state)
        return error_memory(err);
    struct buffer *out = &packer->members[0];
    bool ok = true;
    for (size_t i = 0; ok && i < pieces; i++) {
        ok = pack_piece(packer, state, (uint64_t)i * PACKED_PIECE_SIZE, i + 1 == pieces, out, err);
        if (ok)
            output_write(output, out->data, out->size);
        ok = ok && output_ok(output, err);
    }
    packer->coder->end(state);
    return ok;
}

bool pack_file(const struct file *content, const struct compression *codec, struct output *output,
               struct error *err)
{
    struct packer packer = {content, &codec->packer, .level = output_level(output)};
    size_t pieces = content->size / PACKED_PIECE_SIZE + 1;
    bool ok = (codec->in_members ? pack_members : pack_stream)(&packer, pieces, output, err);
    for (size_t i = 0; i < MEMBERS_AT_ONCE; i++)
        buffer_free(&packer.members[i]);
    return ok;
}
