/*
 * Choosing among the slots of a graph. A choice is a bool column such as `present`, whose new
 * blocks take a bit for each slot. Each call gives a new reference, and loads a block at a time.
 */
#ifndef MODEL_GRAPH_FLAGS_H
#define MODEL_GRAPH_FLAGS_H

#include "model/graph/rows.h"

/* Clears some of the `rows` flags of one block. Each is 0 or 1, and not all are 0. */
typedef bool flag_filter(void *context, size_t index, char *flags, uint32_t rows,
                         struct error *err);

/* The flags that `filter` leaves, on all cores. Blocks that stay the same stay shared. */
struct column *flags_filter(const struct column *flags, flag_filter *filter, void *context,
                            struct error *err);
/* Only the flags of a slot list, in time that follows its length. */
struct column *flags_among(const struct column *flags, const struct buffer *slots,
                           struct error *err);
/* These two change only the flags that they are given, and leave every other byte as it is. */
struct column *flags_subtract(const struct column *flags, const struct column *chosen,
                              struct error *err);
struct column *flags_assign(const struct column *flags, const struct buffer *slots, bool value,
                            struct error *err);

MUST_CHECK bool flags_count(const struct column *flags, uint64_t *count, struct error *err);

static inline bool flags_any(const char *flags, uint32_t rows)
{
    return rows > 0 && (flags[0] || memcmp(flags, flags + 1, rows - 1) != 0);
}

#endif
