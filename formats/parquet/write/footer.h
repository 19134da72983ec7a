/* The footer of a table whose chunks have been written. */
#ifndef FORMATS_PARQUET_WRITE_FOOTER_H
#define FORMATS_PARQUET_WRITE_FOOTER_H

#include "formats/parquet/write/encode.h"

/* With the length and magic that end the table. */
MUST_CHECK bool pq_footer_write(const struct pq_layout *layout, struct buffer *out,
                                struct error *err);

#endif
