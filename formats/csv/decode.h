/* The bytes of a table as UTF-8. */
#ifndef FORMATS_CSV_DECODE_H
#define FORMATS_CSV_DECODE_H

#include "formats/import.h"

/* `text` has no mark and no NUL, and line feeds end its lines. A refusal sets err->line. */
MUST_CHECK bool csv_decode(struct import_file file, const struct import_options *options,
                           struct buffer *storage, struct span *text, struct error *err);

#endif
