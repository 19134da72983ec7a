/* Prints a row of values in either dialect, and refuses one that would read back differently. */
#ifndef FORMATS_XNET_WRITE_ROW_PRINTER_H
#define FORMATS_XNET_WRITE_ROW_PRINTER_H

#include "model/graph/rules.h"

/* Starts with the first three set; free `scratch` afterwards. */
struct row_printer {
    bool legacy;
    const struct rules *rules;
    const struct dictionary *dictionary;
    struct buffer scratch;
};

/* These add no line ending. */
MUST_CHECK bool xnet_print_row(struct row_printer *printer, struct buffer *out,
                               const struct block *block, uint32_t row, struct error *err);
void xnet_print_unsigned(struct buffer *out, uint64_t value);

#endif
