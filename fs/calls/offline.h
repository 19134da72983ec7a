/* The tree without FUSE. Messages name the path, and the line where there is one. */
#ifndef FS_CALLS_OFFLINE_H
#define FS_CALLS_OFFLINE_H

#include "model/base/buffer.h"

struct volume;

/* One name a line, sorted as the mount lists them; for a file, its own name. */
MUST_CHECK bool offline_list(struct volume *volume, const char *path, byte_sink *sink,
                             void *context, struct error *err);
MUST_CHECK bool offline_read(struct volume *volume, const char *path, byte_sink *sink,
                             void *context, struct error *err);
/* The edit that writing `text` to `path` in a mount would be. */
MUST_CHECK bool offline_write(struct volume *volume, const char *path, struct span text,
                              struct error *err);

#endif
