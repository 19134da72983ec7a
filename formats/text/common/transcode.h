/* A file that is not in UTF-8 is worked on as a UTF-8 copy in memory, and converted back on saving.
 */
#ifndef FORMATS_TEXT_COMMON_TRANSCODE_H
#define FORMATS_TEXT_COMMON_TRANSCODE_H

#include "formats/io/output.h"
#include "formats/text/common/syntax.h"

/* For probes: the start of a file in UTF-8, without a byte-order mark. Free `storage`. */
struct span transcode_head(struct span head, struct buffer *storage);
/* Sets the layout's `text`, `encoding` and `ascii_only`. */
MUST_CHECK bool transcode_open(struct layout *layout, const struct file *file, struct error *err);
/* Writes UTF-8 text in the layout's `encoding`. */
MUST_CHECK bool transcode_write(const struct layout *layout, const struct file *text,
                                struct output *output, struct error *err);

#endif
