/* The text of .heliosfs/status and .heliosfs/log. */
#ifndef FS_MOUNT_STATUS_H
#define FS_MOUNT_STATUS_H

#include "fs/mount/state.h"

struct content *status_render(struct tree *tree, const struct place *place, struct error *err);

#endif
