#include "formats/parquet/read/statistics.h"

#include "formats/parquet/common/value.h"

#include <math.h>

static bool is_number(const struct pq_node *leaf)
{
    return leaf->physical == PQ_INT32 || leaf->physical == PQ_INT64 || leaf->physical == PQ_FLOAT ||
           leaf->physical == PQ_DOUBLE;
}

struct pq_statistics pq_statistics_read(const struct pq_table *table, size_t group, size_t leaf)
{
    const struct pq_node *node = table->leaves[leaf].node;
    struct thrift in = {pq_chunk_at(table, group, leaf)->statistics, false};
    struct pq_statistics found = {0};
    for (struct thrift_field field = {0}; in.rest.size > 0 && thrift_next(&in, &field);) {
        if (field.id == STATISTICS_NULLS) {
            found.nulls = (uint64_t)thrift_integer(&in, field);
            found.counted = true;
        } else if (field.id == STATISTICS_LOW || field.id == STATISTICS_HIGH) {
            *(field.id == STATISTICS_LOW ? &found.low : &found.high) = thrift_binary(&in, field);
        } else {
            thrift_skip(&in, field);
        }
    }
    /* Signed numbers have only one order, whether the footer names it or not. */
    found.bounded =
        found.low.data && found.high.data &&
        (table->ordered || (is_number(node) && node->meaning != PQ_UNSIGNED)) &&
        (!is_number(node) || (found.low.size == node->width && found.high.size == node->width));
    return in.failed ? (struct pq_statistics){0} : found;
}

long double pq_number_of(const struct pq_node *leaf, const char *stored)
{
    union {
        float f32;
        double f64;
        uint32_t u32;
        uint64_t u64;
    } number = {.u64 = 0};
    memcpy(&number, stored, leaf->width);
    if (leaf->physical == PQ_FLOAT || leaf->physical == PQ_DOUBLE)
        return leaf->physical == PQ_FLOAT ? number.f32 : number.f64;
    if (leaf->meaning == PQ_UNSIGNED)
        return (long double)number.u64;
    return (long double)(leaf->physical == PQ_INT32 ? (int32_t)number.u32 : (int64_t)number.u64);
}

bool parquet_widen_bounds(const struct parquet_table *public, size_t field, uint64_t first,
                          uint64_t end, struct number_bounds *bounds)
{
    const struct pq_table *table = pq_table_of(public);
    const struct pq_node *leaf = table->columns[field].node;
    if (!pq_node_is_flat(leaf) || !is_number(leaf) || !pq_value_is_direct(leaf) ||
        !kind_is_number(table->fields[field].type.kind))
        return false;
    for (size_t group = pq_group_of(table, first); group <= pq_group_of(table, end - 1); group++) {
        struct pq_statistics found =
            pq_statistics_read(table, group, table->columns[field].first_leaf);
        if (!found.bounded)
            return false;
        long double low = pq_number_of(leaf, found.low.data);
        long double high = pq_number_of(leaf, found.high.data);
        if (!(low <= high)) /* some writers let a NaN in */
            return false;
        bounds->may_miss |= leaf->definition > 0 && (!found.counted || found.nulls > 0);
        bounds->low = fminl(bounds->low, low);
        bounds->high = fmaxl(bounds->high, high);
    }
    return true;
}
