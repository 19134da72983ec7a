#include "formats/parquet/write/gather_statistics.h"

static int compare(const struct pq_node *leaf, struct span a, const struct pq_bound *b)
{
    if (leaf->width > 0) {
        long double left = pq_number_of(leaf, a.data);
        long double right = pq_number_of(leaf, b->bytes);
        return (left > right) - (left < right);
    }
    int order = memcmp(a.data, b->bytes, a.size < b->size ? a.size : b->size);
    return order != 0 ? order : (a.size > b->size) - (a.size < b->size);
}

static void set_bound(struct pq_bound *bound, struct span value)
{
    memcpy(bound->bytes, value.data, value.size);
    bound->size = value.size;
}

static void widen(struct pq_gathered *gathered, const struct pq_node *leaf, struct span low,
                  struct span high)
{
    if (!gathered->any || compare(leaf, low, &gathered->low) < 0)
        set_bound(&gathered->low, low);
    if (!gathered->any || compare(leaf, high, &gathered->high) > 0)
        set_bound(&gathered->high, high);
    gathered->any = true;
}

/* A bound of zero takes in both zeros of a float, as the format demands. */
#define DEFINE_GATHER(name, type, negative_zero)                                                   \
    static void name(struct pq_gathered *gathered, const struct pq_node *leaf, struct span values) \
    {                                                                                              \
        type low, high, value;                                                                     \
        bool ordered = true;                                                                       \
        memcpy(&low, values.data, sizeof low);                                                     \
        high = low;                                                                                \
        for (size_t at = 0; at < values.size; at += sizeof value) {                                \
            memcpy(&value, values.data + at, sizeof value);                                        \
            low = value < low ? value : low;                                                       \
            high = value > high ? value : high;                                                    \
            ordered &= value >= low;                                                               \
        }                                                                                          \
        low = low == 0 ? (negative_zero) : low;                                                    \
        high = high == 0 ? 0 : high;                                                               \
        gathered->unbounded |= !ordered;                                                           \
        widen(gathered, leaf, (struct span){(char *)&low, sizeof low},                             \
              (struct span){(char *)&high, sizeof high});                                          \
    }

DEFINE_GATHER(gather_i32, int32_t, 0)
DEFINE_GATHER(gather_u32, uint32_t, 0)
DEFINE_GATHER(gather_i64, int64_t, 0)
DEFINE_GATHER(gather_u64, uint64_t, 0)
DEFINE_GATHER(gather_f32, float, -0.0F)
DEFINE_GATHER(gather_f64, double, -0.0)

static void gather_text(struct pq_gathered *gathered, const struct pq_node *leaf, struct span rest)
{
    while (rest.size > 0 && !gathered->unbounded) {
        struct span value = {rest.data + sizeof(uint32_t), load_u32(rest.data)};
        rest = span_after(rest, sizeof(uint32_t) + value.size);
        if (!(gathered->unbounded = value.size > PQ_BOUND_MAX))
            widen(gathered, leaf, value, value);
    }
}

void pq_gather(struct pq_gathered *gathered, const struct pq_node *leaf, struct span definitions,
               struct span values)
{
    if (leaf->depth > 0 || leaf->definition > 1)
        return;
    if (leaf->width == 0 || values.size != definitions.size * leaf->width)
        for (size_t i = 0; i < definitions.size; i++)
            gathered->nulls += definitions.data[i] < leaf->definition;
    bool is_unsigned = leaf->meaning == PQ_UNSIGNED;
    if (values.size == 0 || gathered->unbounded)
        return;
    if (leaf->physical == PQ_INT32)
        (is_unsigned ? gather_u32 : gather_i32)(gathered, leaf, values);
    else if (leaf->physical == PQ_INT64)
        (is_unsigned ? gather_u64 : gather_i64)(gathered, leaf, values);
    else if (leaf->physical == PQ_FLOAT || leaf->physical == PQ_DOUBLE)
        (leaf->physical == PQ_FLOAT ? gather_f32 : gather_f64)(gathered, leaf, values);
    else if (leaf->physical == PQ_BYTE_ARRAY && leaf->meaning == PQ_TEXT)
        gather_text(gathered, leaf, values);
    else
        gathered->unbounded = true;
}

struct pq_statistics pq_gathered_statistics(const struct pq_gathered *gathered,
                                            const struct pq_node *leaf)
{
    return (struct pq_statistics){.counted = leaf->depth == 0 && leaf->definition <= 1,
                                  .bounded = gathered->any && !gathered->unbounded,
                                  .nulls = gathered->nulls,
                                  .low = {gathered->low.bytes, gathered->low.size},
                                  .high = {gathered->high.bytes, gathered->high.size}};
}

void pq_statistics_write(struct buffer *out, struct pq_statistics statistics)
{
    struct thrift_writer writer = {out, 0};
    if (statistics.counted)
        thrift_put_i64(&writer, STATISTICS_NULLS, statistics.nulls);
    if (statistics.bounded) {
        thrift_put_binary(&writer, STATISTICS_HIGH, statistics.high);
        thrift_put_binary(&writer, STATISTICS_LOW, statistics.low);
    }
    thrift_put_end(&writer);
}
