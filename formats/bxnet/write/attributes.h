/* Writes the declaration chunk and the value chunk of one scope. */
#ifndef FORMATS_BXNET_WRITE_ATTRIBUTES_H
#define FORMATS_BXNET_WRITE_ATTRIBUTES_H

#include "formats/bxnet/common/layout.h"
#include "formats/bxnet/write/column.h"

/* Starts with the first three set and the rest 0. */
struct attribute_writer {
    struct layout *layout; /* of the new file, which this fills in */
    enum scope scope;
    const struct layout *const *earlier_files; /* EARLIER_COUNT; each may be NULL */
    size_t *ancestors[EARLIER_COUNT];
    size_t *order[LISTING_COUNT];
};

MUST_CHECK bool bx_attributes_plan(struct attribute_writer *writer, struct error *err);
void bx_attributes_write(const struct attribute_writer *writer, enum listing listing,
                         struct sink *sink);
void bx_attribute_writer_free(struct attribute_writer *writer);

#endif
