/* libfuse's low-level calls, each passed on to the tree. */
#ifndef FS_FUSE_OPERATIONS_H
#define FS_FUSE_OPERATIONS_H

#define FUSE_USE_VERSION 35

#include "fs/calls/tree.h"
#include "fs/fuse/serve.h"

#include <fuse_lowlevel.h>

/* The session's user data. */
struct served {
    struct tree *tree;
    const struct mount_options *options;
};

extern const struct fuse_lowlevel_ops fuse_operations;

#endif
