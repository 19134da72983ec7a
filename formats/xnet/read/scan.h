/* The first pass over a file: cuts it into runs of like lines, on all cores. */
#ifndef FORMATS_XNET_READ_SCAN_H
#define FORMATS_XNET_READ_SCAN_H

#include "formats/io/file.h"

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

#endif
