/* Giving a new file the owner, permissions and extended attributes of the one it replaces. */
#ifndef FORMATS_IO_METADATA_H
#define FORMATS_IO_METADATA_H

#include "formats/io/file.h"

/* Where this user may not give a file away, the new one stays theirs. */
MUST_CHECK bool metadata_copy(const struct file *from, const struct file *to, struct error *err);

#endif
