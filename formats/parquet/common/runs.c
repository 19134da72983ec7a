#include "formats/parquet/common/runs.h"

#include "formats/parquet/common/thrift.h"

#define GROUP 8
#define WORTHWHILE_REPEAT 24

static bool unpack(struct span bytes, unsigned bits, uint32_t limit, uint32_t *out, size_t count)
{
    bool too_large = false;
    for (size_t i = 0; i < count; i++) {
        out[i] = (uint32_t)pq_bits_at(bytes, bits, i);
        too_large |= out[i] >= limit;
    }
    return !too_large;
}

bool pq_runs_decode(struct span bytes, unsigned bits, uint32_t limit, uint32_t *out, size_t count)
{
    struct thrift in = {bytes, bits > 32};
    while (count > 0 && !in.failed) {
        uint64_t header = thrift_varint(&in);
        uint64_t length = header >> 1 < count ? header >> 1 : count;
        if (header & 1) {
            length = length * GROUP < count ? length * GROUP : count;
            struct span packed = thrift_take(&in, (length * bits + 7) / 8);
            if (in.failed || !unpack(packed, bits, limit, out, length))
                return false;
        } else {
            struct span stored = thrift_take(&in, (bits + 7) / 8);
            uint32_t value = 0;
            memcpy(&value, stored.data, stored.size);
            if (in.failed || value >= limit)
                return false;
            for (size_t i = 0; i < length; i++)
                out[i] = value;
        }
        out += length;
        count -= length;
    }
    return count == 0;
}

void pq_bits_pack(struct buffer *out, struct span numbers, unsigned bits)
{
    for (size_t at = 0; at < numbers.size; at += GROUP) {
        uint64_t word = 0;
        for (size_t i = 0; i < GROUP && at + i < numbers.size; i++)
            word |= (uint64_t)(uint8_t)numbers.data[at + i] << (i * bits);
        buffer_add(out, &word, bits);
    }
}

static void add_packed_run(struct buffer *out, struct span numbers, unsigned bits)
{
    if (numbers.size == 0)
        return;
    thrift_put_varint(out, (numbers.size + GROUP - 1) / GROUP << 1 | 1);
    pq_bits_pack(out, numbers, bits);
}

void pq_runs_encode(struct buffer *out, struct span numbers, unsigned bits)
{
    /* A repeat starts only after whole groups, since only the last packed run may be padded. */
    for (size_t at = 0; at < numbers.size;) {
        size_t end = at + 1;
        while (numbers.size - end >= GROUP &&
               memcmp(numbers.data + end - 1, numbers.data + end, GROUP) == 0)
            end += GROUP;
        while (end < numbers.size && numbers.data[end] == numbers.data[at])
            end++;
        if (end - at < WORTHWHILE_REPEAT) {
            at += GROUP;
            continue;
        }
        add_packed_run(out, (struct span){numbers.data, at}, bits);
        thrift_put_varint(out, (end - at) << 1);
        buffer_add_char(out, numbers.data[at]);
        numbers = span_after(numbers, end);
        at = 0;
    }
    add_packed_run(out, numbers, bits);
}

void pq_runs_encode_wide(struct buffer *out, const uint32_t *numbers, size_t count, unsigned bits)
{
    size_t groups = (count + GROUP - 1) / GROUP;
    if (groups > 0)
        thrift_put_varint(out, groups << 1 | 1);
    uint64_t word = 0;
    unsigned held = 0;
    for (size_t i = 0; i < groups * GROUP; i++) {
        word |= (uint64_t)(i < count ? numbers[i] : 0) << held;
        for (held += bits; held >= 8; held -= 8, word >>= 8)
            buffer_add_char(out, (char)word);
    }
}
