/* Requests from the commands to a mount: ioctls on an open descriptor of its root directory. */
#ifndef FS_CALLS_CONTROL_H
#define FS_CALLS_CONTROL_H

#include "model/remote/parts.h"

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

/* How a pinned graph stands to the mount's source. */
enum control_standing {
    STANDING_SAVED,         /* the source holds it, or the graph that it is a view of */
    STANDING_OTHER_VERSION, /* the source holds an earlier or later edit of it */
    STANDING_REPLACED,      /* another program has changed the source since */
};

struct control_pin {
    uint32_t as_mounted; /* the caller's; if not 0, it wants the same view of the original graph */
    int32_t code;        /* as in control_reply */
    uint64_t origin;     /* slots mean the same in two graphs of a mount if this is the same */
    uint32_t standing;
    char format[36];
    char message[1024];
};

struct control_fetch {
    struct graph_part part; /* the caller sets these two */
    uint64_t offset;
    uint64_t size;    /* of the whole part */
    int32_t code;     /* if not 0, an errno, and `data` is its message */
    char data[16348]; /* an ioctl's argument has to be under 16 KiB */
};

/*
 * These two go to the top directory of any tree, such as a view. The first keeps the graph that
 * the tree shows for as long as the descriptor is open, with the format's own lines of `info` as
 * its note. The second reads a piece of it. A change to parts.h needs new numbers here.
 */
#define CONTROL_PIN _IOWR('h', 8, struct control_pin)
#define CONTROL_FETCH _IOWR('h', 9, struct control_fetch)

#endif
