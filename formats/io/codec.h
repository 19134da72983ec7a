/* The kinds of compression that can wrap a whole file, behind one streaming interface. */
#ifndef FORMATS_IO_CODEC_H
#define FORMATS_IO_CODEC_H

#include "model/base/bounds.h"
#include "model/base/buffer.h"

/* A step takes from `in`, and adds `made` bytes at `out`. Both sizes fit in 32 bits. */
struct codec_flow {
    struct span in;
    bool last; /* no input follows `in` */
    char *out;
    size_t room;
    size_t made;
};

enum codec_status {
    CODEC_GOES_ON,
    CODEC_ENDED,
    CODEC_DAMAGED,
    CODEC_WINDOW_TOO_LARGE,
    CODEC_NO_MEMORY,
};

/* One direction of a codec. A state lasts for one member, frame or stream. */
struct coder {
    void *(*begin)(int level); /* NULL for want of memory; unpacking ignores the level */
    enum codec_status (*step)(void *state, struct codec_flow *flow);
    void (*end)(void *state);
};

struct compression {
    const char *name;
    const char *extension; /* with its dot */
    const char *command;   /* that unpacks it, for messages */
    bool (*probe)(struct span head);
    struct coder unpacker;
    struct coder packer;
    /* Its usual readers go on after a member ends, so pieces can be packed apart on all cores. */
    bool in_members;
};

extern const struct compression gzip_codec;
extern const struct compression zstd_codec;
extern const struct compression xz_codec;
extern const struct compression bzip2_codec;

/* These give NULL if there is none. */
const struct compression *codec_of_content(struct span head);
const struct compression *codec_of_name(const char *path);
/* The name without its codec's extension, if it has one. */
struct span codec_strip_name(const char *path);

/* The most memory for a codec's window or dictionary. */
static inline uint64_t codec_window_limit(void)
{
    return memory_share() / 2;
}

/* Records a step, from how much of the input and of the room it left. */
static inline void codec_flow_advance(struct codec_flow *flow, size_t in_left, size_t room_left)
{
    flow->in = span_after(flow->in, flow->in.size - in_left);
    flow->made = flow->room - room_left;
}

#endif
