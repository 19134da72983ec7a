/* Reads and writes a store that is a zip or a tar.gz. It is unpacked to memory, never to disk. */
#ifndef FORMATS_ANNNET_STORE_ARCHIVE_H
#define FORMATS_ANNNET_STORE_ARCHIVE_H

#include "formats/annnet/store/bundle.h"
#include "formats/io/output.h"

/* The caller frees `bundle` whatever this returns. */
MUST_CHECK bool an_archive_read(const struct file *file, struct bundle *bundle, struct error *err);
/* Returns the finished file. `old` is the archive that it replaces, or NULL. */
struct file *an_archive_write(const struct bundle *bundle, const struct file *old,
                              struct output *output, struct error *err);

#endif
