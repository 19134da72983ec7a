/* The footer of a table whose chunks have been written. */
#ifndef FORMATS_PARQUET_WRITE_FOOTER_H
#define FORMATS_PARQUET_WRITE_FOOTER_H

#include "formats/parquet/write/encode.h"

struct pq_layout {
    const struct parquet_plan *plan;
    struct pq_target *targets;
    struct buffer group_rows; /* of uint64_t */
    struct buffer chunks;     /* of struct pq_chunk, group after group */
};

/* With the length and magic that end the table. */
MUST_CHECK bool pq_footer_write(const struct pq_layout *layout, struct buffer *out,
                                struct error *err);

#endif
