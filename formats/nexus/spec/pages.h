/* Reads and writes a store as one run of bytes, whether its file is flat or in checked pages. */
#ifndef FORMATS_NEXUS_SPEC_PAGES_H
#define FORMATS_NEXUS_SPEC_PAGES_H

#include "formats/io/folder.h"
#include "formats/io/output.h"

#define PAGE_BYTES ((size_t)8192)
#define READER_PAGES 32

/* Offsets count the bytes of page bodies only, and of those only what whole records can fill. */
struct pages {
    struct file *file; /* NULL: an empty store that is not written yet */
    bool paged;
    size_t record_size;  /* 1 where records vary */
    uint64_t page_count; /* up to the last page that is not all zeros */
    uint64_t used;       /* what follows is zeros, and free */
};

MUST_CHECK bool pages_open(struct pages *pages, const struct folder *folder, const char *path,
                           struct error *err);
/* Sets `paged` and `used` for all stores of a directory. An unclear one goes by the others. */
MUST_CHECK bool pages_measure(struct pages *all, size_t count, struct error *err);
uint64_t pages_capacity(const struct pages *pages);
MUST_CHECK bool pages_verify(const struct pages *pages, struct error *err);
/* EIO, with the place in the file and what to do. Returns false. */
bool pages_damaged(const struct pages *pages, uint64_t offset, struct error *err,
                   const char *format, ...) PRINTF_LIKE(4, 5);

/* Starts as {.pages = ...}. One thread at a time. */
struct page_reader {
    const struct pages *pages;
    const char *window; /* the body last used */
    uint64_t start;
    size_t size;
    char *cache;
    uint64_t cached[READER_PAGES]; /* page numbers plus 1 */
    uint32_t verified;             /* a bit for each */
    struct buffer joined;
};

const char *page_reader_fetch(struct page_reader *reader, uint64_t offset, size_t size,
                              struct error *err);
void page_reader_free(struct page_reader *reader);

/* Valid until the next call. Past its end a store reads as zeros. */
static inline const char *page_reader_at(struct page_reader *reader, uint64_t offset, size_t size,
                                         struct error *err)
{
    uint64_t within = offset - reader->start;
    if (within < reader->size && size <= reader->size - within)
        return reader->window + within;
    return page_reader_fetch(reader, offset, size, err);
}

/* Starts as {0}. Failure is sticky until finish. */
struct page_writer {
    const struct pages *old;
    struct output *output; /* NULL until it is begun */
    uint64_t size;
    uint64_t page_count;
    size_t filled;
    bool failed;
    struct error error;
    char page[PAGE_BYTES];
};

/* A new file in the variant of `old`, which starts with the first `kept` bytes of that. */
MUST_CHECK bool page_writer_begin(struct page_writer *writer, const struct pages *old,
                                  uint64_t kept, const struct folder *folder, const char *path,
                                  struct error *err);
void page_writer_add(struct page_writer *writer, const void *data, size_t size);
MUST_CHECK bool page_writer_finish(struct page_writer *writer, struct pages *written,
                                   struct error *err);
void page_writer_free(struct page_writer *writer);

#endif
