/* Turns a file's bytes, in whatever encoding, into UTF-8. */
#ifndef FORMATS_IMPORT_DECODE_H
#define FORMATS_IMPORT_DECODE_H

#include "formats/format.h"

/* `text` has no byte order mark and no NUL, and line feeds end its lines. A refusal sets err->line.
 */
MUST_CHECK bool import_decode(struct import_file file, const struct import_options *options,
                              struct buffer *storage, struct span *text, struct error *err);

#endif
