/* Where a table starts in its file, and what separates its cells. */
#ifndef FORMATS_CSV_START_H
#define FORMATS_CSV_START_H

#include "formats/csv/csv.h"
#include "model/lines.h"

struct table_start {
    struct lines lines; /* from the first row on, which is the header if there is one */
    char separator;
    bool has_header;
    bool has_numbers; /* it was found by its ids being numbers */
    size_t keys[2];   /* as csv_find_keys sets them */
};

/* A refusal sets err->line. */
MUST_CHECK bool csv_find_start(const char *name, struct span text, enum scope scope,
                               const struct csv_options *options, struct table_start *start,
                               struct error *err);
/* Not every line that starts with #: hashtags are ids too. */
bool csv_is_comment(struct span line);

#endif
