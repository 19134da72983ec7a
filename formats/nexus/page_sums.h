/* Checksums each page of a file, to notice a write through a memory map that left mtime alone. */
#ifndef FORMATS_NEXUS_PAGE_SUMS_H
#define FORMATS_NEXUS_PAGE_SUMS_H

#include "formats/io/file.h"

/* Starts as {0}. A page's sum may be unknown for a while, and then any content passes. */
struct page_sums {
    const struct file *file; /* NULL until page_sums_start */
    size_t count;            /* the pages after these are zeros */
    _Atomic uint64_t *sums;
    uint64_t of_zeros;
};

/* With every sum unknown. Borrows the file. */
MUST_CHECK bool page_sums_start(struct page_sums *sums, const struct file *file, struct error *err);
/* Takes unknown sums from bytes that were read anyway. Several threads may call it at once. */
void page_sums_note(struct page_sums *sums, uint64_t offset, struct span bytes);
/* Reads the pages whose sums are still unknown. */
MUST_CHECK bool page_sums_complete(struct page_sums *sums, struct error *err);
/* ESTALE if a page has changed. */
MUST_CHECK bool page_sums_check(const struct page_sums *sums, struct error *err);
/* The same for a range that is about to be written, whose sums then become unknown. */
MUST_CHECK bool page_sums_check_and_forget(struct page_sums *sums, uint64_t offset, uint64_t size,
                                           struct error *err);
void page_sums_free(struct page_sums *sums);

/* Where the last hole of a file starts, or else its size. */
uint64_t file_end_of_data(const struct file *file);

#endif
