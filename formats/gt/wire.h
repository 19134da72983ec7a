/* Numbers and strings as a .gt file has them, in either byte order. */
#ifndef FORMATS_GT_WIRE_H
#define FORMATS_GT_WIRE_H

#include "formats/gt/stored.h"

#define GT_MAGIC "\xe2\x9b\xbe gt"
#define GT_VERSION 1

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the machine is little-endian");

/* The lowest `width` bytes of a number, in the other order. */
static inline uint64_t wire_swap(uint64_t number, size_t width)
{
    return __builtin_bswap64(number) >> (64 - 8 * width);
}

/* `width` is 1, 2, 4 or 8. */
static inline uint64_t wire_get(const char *data, size_t width, bool big_endian)
{
    const unsigned char *bytes = (const unsigned char *)data;
    uint64_t number = width == 8   ? load_u64(data)
                      : width == 4 ? load_u32(data)
                      : width == 2 ? (uint64_t)(bytes[0] | bytes[1] << 8)
                                   : bytes[0];
    return big_endian ? wire_swap(number, width) : number;
}

static inline void wire_add(struct buffer *out, uint64_t number, size_t width, bool big_endian)
{
    char *room = buffer_room(out, sizeof number);
    if (!room)
        return;
    number = big_endian ? wire_swap(number, width) : number;
    memcpy(room, &number, sizeof number);
    out->size += width;
}

static inline void wire_add_string(struct buffer *out, struct span text, bool big_endian)
{
    wire_add(out, text.size, COUNT_SIZE, big_endian);
    buffer_add(out, text.data, text.size);
}

/* The bits of a number as the tree has them: an int16_t is widened with its sign. */
static inline uint64_t wire_get_element(const char *data, enum element element, bool big_endian)
{
    uint64_t bits = wire_get(data, element_width(element), big_endian);
    if (element == ELEMENT_INT16)
        return (uint64_t)(int16_t)bits;
    return element == ELEMENT_INT32 ? (uint64_t)(int32_t)bits : bits;
}

/* The bytes of an edge's target. More nodes than four bytes can number are beyond SLOTS_MAX. */
static inline size_t wire_target_width(uint64_t nodes)
{
    return nodes <= UINT8_MAX ? 1 : nodes <= UINT16_MAX ? 2 : 4;
}

#endif
