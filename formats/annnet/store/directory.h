/* Reads and writes a store that is a directory. */
#ifndef FORMATS_ANNNET_STORE_DIRECTORY_H
#define FORMATS_ANNNET_STORE_DIRECTORY_H

#include "formats/annnet/store/bundle.h"
#include "formats/io/folder.h"

/* The caller frees `bundle` whatever this returns. */
MUST_CHECK bool an_directory_read(const struct folder *folder, struct bundle *bundle,
                                  struct timespec *newest, struct error *err);
/* Writes and removes only what differs from `held`, which is NULL for an empty directory. */
MUST_CHECK bool an_directory_write(const struct folder *folder, const struct bundle *held,
                                   const struct bundle *bundle, struct error *err);

#endif
