/* A name in a directory of the mount, and who asks for it. */
#ifndef FS_MOUNT_ENTRY_H
#define FS_MOUNT_ENTRY_H

#include <sys/types.h>

struct inode;

struct entry {
    struct inode *directory;
    const char *name;
    pid_t thread;
};

#endif
