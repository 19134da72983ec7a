/* Requests from the commands to a mount: ioctls on an open descriptor of its root directory. */
#ifndef FS_CALLS_CONTROL_H
#define FS_CALLS_CONTROL_H

#include "model/graph/block.h"

#include <stdint.h>
#include <sys/ioctl.h>

struct control_reply {
    int32_t code;   /* 0, or the errno of a failure that `message` explains */
    int32_t daemon; /* its process id */
    int64_t count;  /* of refusals, which are the last lines of .heliosfs/errors; or of steps */
    char message[1024];
};

/* Counts the refusals since the last CONTROL_STATUS, and says where their text goes at unmount. */
#define CONTROL_HELLO _IOR('h', 1, struct control_reply)
/* The same, and starts that count again. */
#define CONTROL_STATUS _IOR('h', 2, struct control_reply)
/* One step back. `message` says what was taken back. */
#define CONTROL_UNDO _IOR('h', 3, struct control_reply)
/*
 * Starts a transaction that the caller and its descendants may write in. Closing the descriptor
 * without CONTROL_COMMIT abandons it, so it also ends when the caller dies.
 */
#define CONTROL_BEGIN _IOR('h', 4, struct control_reply)
/* Saves once, and says what that removed; or abandons it, and says why. */
#define CONTROL_COMMIT _IOR('h', 5, struct control_reply)
#define CONTROL_ABANDON _IOR('h', 6, struct control_reply)
/* Redoes as many steps as the caller puts in `count`, or undoes them if that is negative. */
#define CONTROL_TRAVEL _IOWR('h', 7, struct control_reply)

/* Which slots of one block hold an element, in the graph that the mount last saved. */
struct control_slots {
    uint32_t scope; /* the caller sets these two */
    uint32_t block;
    uint64_t version; /* changes with every save and reload */
    uint32_t unsaved; /* not 0 if a transaction has made edits since */
    uint32_t rows;    /* fewer than BLOCK_ROWS in the last block, and 0 past it */
    char present[BLOCK_ROWS];
};

/* Fails with ESTALE if the source no longer holds that graph. */
#define CONTROL_SLOTS _IOWR('h', 32, struct control_slots)

#endif
