/* Writes a column's values, copying each block that an older file already has. */
#ifndef FORMATS_BXNET_WRITE_COLUMN_H
#define FORMATS_BXNET_WRITE_COLUMN_H

#include "formats/bxnet/common/values.h"
#include "formats/bxnet/write/sink.h"

/* The files to copy from: the last one saved, and the one that was opened. */
#define EARLIER_COUNT 2

/* An earlier version of the column, and where it is stored. All NULL if there is none. */
struct earlier_column {
    const struct column *column;
    const struct stream *stream;
    const struct values *values;
};

struct column_plan {
    const struct column *column;
    const struct column *present;
    struct earlier_column earlier_files[EARLIER_COUNT];
    struct values *values; /* in the new file; the caller sets the name */
};

/* Fills in all of `values` but the offset, since sizes are written before what they measure. */
MUST_CHECK bool bx_column_measure(const struct column_plan *plan, struct error *err);
/* Writes the field, with its size, and sets that offset. */
void bx_column_write(const struct column_plan *plan, struct sink *sink);

#endif
