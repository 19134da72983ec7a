/* The errors for a table that is damaged, unsupported or too large. Each is EIO, and false. */
#ifndef FORMATS_PARQUET_COMMON_READ_ERRORS_H
#define FORMATS_PARQUET_COMMON_READ_ERRORS_H

#include "formats/parquet/common/value.h"
#include "model/base/bounds.h"
#include "model/base/error.h"

#include <errno.h>

static inline uint64_t pq_allowance(uint64_t stored)
{
    return PARQUET_ALLOWANCE + stored * PARQUET_RATIO;
}

static inline bool pq_damaged(struct error *err, const char *what)
{
    error_set(err, EIO, "the Parquet table is damaged: %s; restore it from a copy", what);
    return false;
}

static inline bool pq_unsupported(struct error *err, const char *name, const char *what)
{
    error_set(err, EIO,
              "%s %s is not supported; write the table again with the default settings of "
              "polars or pyarrow",
              name, what);
    return false;
}

static inline bool pq_too_many_digits(struct error *err)
{
    error_set(err, EIO, "a decimal has more than %d digits; write the column again as text",
              PQ_DIGITS_MAX);
    return false;
}

static inline bool pq_bomb(struct error *err)
{
    error_set(err, EIO,
              "a few bytes would unpack to a huge size, like a decompression bomb; if you trust "
              "the table, write it again without compression or dictionaries");
    return false;
}

#endif
