/* Enough of FlatBuffers for an Arrow schema. Objects are known by their offset; 0 is none. */
#ifndef FORMATS_PARQUET_COMMON_FLATBUFFER_H
#define FORMATS_PARQUET_COMMON_FLATBUFFER_H

#include "model/base/buffer.h"

#define FLAT_SLOTS_MAX 8

/* Failure is sticky, and every read after it gives zero or nothing. */
struct flat {
    struct span bytes;
    bool failed;
};

size_t flat_root(struct flat *in);
bool flat_has(struct flat *in, size_t table, unsigned slot);
uint64_t flat_number(struct flat *in, size_t table, unsigned slot, size_t width); /* or 0 */
size_t flat_child(struct flat *in, size_t table, unsigned slot); /* a table, vector or string */
struct span flat_text(struct flat *in, size_t table, unsigned slot);
size_t flat_count(struct flat *in, size_t vector);
size_t flat_item(struct flat *in, size_t vector, size_t index); /* of a vector of tables */

/* Writing goes from the root down: add a thing, then add each of its children and link it. */

struct flat_table {
    bool has[FLAT_SLOTS_MAX];
    uint64_t numbers[FLAT_SLOTS_MAX];
};

static inline void flat_set(struct flat_table *table, unsigned slot, uint64_t number)
{
    table->has[slot] = true;
    table->numbers[slot] = number;
}

size_t flat_add_root(struct buffer *out, const struct flat_table *table); /* to an empty buffer */
size_t flat_add_table(struct buffer *out, const struct flat_table *table);
size_t flat_add_vector(struct buffer *out, size_t count); /* of tables */
size_t flat_add_text(struct buffer *out, struct span text);
/* The table must have the slot. */
void flat_link(struct buffer *out, size_t table, unsigned slot, size_t child);
void flat_link_item(struct buffer *out, size_t vector, size_t index, size_t child);
void flat_pad(struct buffer *out); /* to a whole number of words */

#endif
