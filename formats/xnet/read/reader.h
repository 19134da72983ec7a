/* The steps of opening a file, in order. Rows are checked at once, but parsed again on demand. */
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

/* Decodes the file to UTF-8 and scans it. Sets `text` and `encoding`. */
MUST_CHECK bool xnet_decode_and_scan(struct xnet *xnet, struct scan *scan, struct error *err);

struct outline {
    uint64_t vertices;
    uint64_t edges;
    bool directed;
};

/* Turns runs into sections, less their blocks' offsets. `scan` keeps only the runs of rows. */
MUST_CHECK bool xnet_outline(struct xnet *xnet, struct scan *scan, struct outline *outline,
                             struct error *err);

/* Checks every row of the outlined `scan`, and makes the dictionaries that the file leaves out. */
MUST_CHECK bool xnet_validate(struct xnet *xnet, const struct scan *scan, uint64_t vertices,
                              struct error *err);

/* A lazy column of the section's attribute; with ENDPOINTS_TYPE, of the edge list's endpoints. */
struct column *xnet_lazy_column(const struct xnet *xnet, const struct section *section,
                                struct type type, uint64_t vertices, struct error *err);

#endif
