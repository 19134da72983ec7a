/* Serving a volume through FUSE. */
#ifndef FS_FUSE_SERVE_H
#define FS_FUSE_SERVE_H

#include "model/base/error.h"

struct volume;

struct mount_options {
    const char *mountpoint;       /* absolute, and a directory */
    const char *fuse_options;     /* for libfuse, separated by commas; may be NULL */
    void (*ready)(void *context); /* called once, when the kernel has made contact; may be NULL */
    void *context;
};

/* Mounts with type fuse.heliosfs and the source's path as device; serves until unmount or signal.
 */
MUST_CHECK bool mount_serve(struct volume *volume, const struct mount_options *options,
                            struct error *err);

#endif
