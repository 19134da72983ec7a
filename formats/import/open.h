/* Opens a file of any format that has `import`, as a source that cannot be saved. */
#ifndef FORMATS_IMPORT_OPEN_H
#define FORMATS_IMPORT_OPEN_H

#include "formats/format.h"

/* For format.describe. */
void import_describe(const struct container *container, struct buffer *out);

struct container *import_open(const struct format *format, struct file *file,
                              const struct import_opening *opening, const struct notices *notices,
                              struct error *err);

#endif
