/* The steps of opening a file, in their order: decode, scan, outline, validate, make columns. */
#ifndef FORMATS_XNET_READ_READER_H
#define FORMATS_XNET_READ_READER_H

#include "formats/xnet/common/layout.h"

enum run_kind {
    RUN_ROWS, /* lines of values and blank lines, few enough to read at once */
    RUN_COMMENTS,
    RUN_DIRECTIVE, /* this and the next two are one line */
    RUN_CONFLICT,
    RUN_BINARY,
};

struct run {
    enum run_kind kind;
    uint64_t start;
    uint64_t end;
    uint64_t line; /* the number of its first */
    uint64_t lines;
    uint64_t blanks;
    size_t section; /* this and `first_row` are for the outline to fill in */
    uint64_t first_row;
};

struct scan {
    struct run *runs; /* the caller frees it */
    size_t count;
    bool windows_1252;
};

MUST_CHECK bool xnet_scan(const struct file *text, struct scan *scan, struct error *err);

/* Sets `text`, `gzipped` and `encoding`. */
MUST_CHECK bool xnet_decode_and_scan(struct xnet *xnet, struct scan *scan, struct error *err);

struct outline {
    uint64_t vertices;
    uint64_t edges;
    bool directed;
};

/* Fills in the sections but for their blocks' offsets. `scan` keeps only the runs of their rows. */
MUST_CHECK bool xnet_outline(struct xnet *xnet, struct scan *scan, struct outline *outline,
                             struct error *err);

/* Also makes the dictionaries that the file leaves unsaid. `scan` is as the outline left it. */
MUST_CHECK bool xnet_validate(struct xnet *xnet, const struct scan *scan, uint64_t vertices,
                              struct error *err);

/* The section's attribute; or, for the edge list with ENDPOINTS_TYPE, its endpoints. */
struct column *xnet_lazy_column(const struct xnet *xnet, const struct section *section,
                                struct type type, uint64_t vertices, struct error *err);

#endif
