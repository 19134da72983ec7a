/*
 * Output that cannot hold up its caller for long. A terminal stopped by Ctrl-S, a full pipe or a
 * stuck syslog would otherwise hang a mount, so a thread of its own does the writing.
 */
#ifndef TOOLS_CLI_OUTBOX_H
#define TOOLS_CLI_OUTBOX_H

#include "model/base/buffer.h"

#include <pthread.h>

struct outbox {
    void (*deliver)(const char *text);
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool running;
    struct buffer waiting; /* texts, each with its NUL */
    uint64_t posted;
    uint64_t delivered;
    uint64_t dropped;
};

#define OUTBOX(function)                                                                           \
    {                                                                                              \
        .deliver = (function), .lock = PTHREAD_MUTEX_INITIALIZER,                                  \
        .changed = PTHREAD_COND_INITIALIZER                                                        \
    }

/* Until this is called, or if it cannot start its thread, posting delivers at once. */
void outbox_start(struct outbox *outbox);
/* Returns once the text is delivered, unless that is slow or earlier texts are still stuck. */
void outbox_post(struct outbox *outbox, const char *text);
bool outbox_is_behind(struct outbox *outbox);
/* How many texts did not fit since the last call; 0 while it is still behind. */
uint64_t outbox_take_dropped(struct outbox *outbox);
/* Before exiting: gives what is waiting a last moment. */
void outbox_drain(struct outbox *outbox);

#endif
