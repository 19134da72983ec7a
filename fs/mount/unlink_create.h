/*
 * mv, install and git replace a file by unlinking it and creating it again. For an attribute that
 * has to be one edit, which keeps its type and gets its values back if the new text is refused.
 */
#ifndef FS_MOUNT_UNLINK_CREATE_H
#define FS_MOUNT_UNLINK_CREATE_H

#include "fs/mount/state.h"

/* As open_edit_start. An attribute that this process dropped comes back as the base. */
void unlink_create_start(struct tree *tree, struct draft *draft, const struct meaning *meaning,
                         const struct snapshot *base, pid_t thread);

#endif
