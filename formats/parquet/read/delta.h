/* The DELTA encodings: integers as differences, and strings as their lengths and shared starts. */
#ifndef FORMATS_PARQUET_READ_DELTA_H
#define FORMATS_PARQUET_READ_DELTA_H

#include "formats/parquet/read/page.h"

/* Whether the page is in one of them that suits the leaf. */
bool pq_delta_applies(const struct pq_node *leaf, const struct pq_page_info *place);
/* Sets the page's `base` and its first `count` values. */
MUST_CHECK bool pq_delta_read(struct span bytes, const struct pq_node *leaf,
                              const struct pq_page_info *place, struct pq_page *page, size_t count,
                              struct error *err);

#endif
