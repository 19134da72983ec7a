#include "tools/cli/outbox.h"

#include "model/base/clock.h"

#include <signal.h>

#define WAITING_BYTES_MAX ((size_t)1 << 20)
#define POST_NANOSECONDS (NANOSECONDS / 4)
#define DRAIN_NANOSECONDS (NANOSECONDS - 1)

static void *deliver_for_ever(void *argument)
{
    struct outbox *outbox = argument;
    pthread_mutex_lock(&outbox->lock);
    while (outbox->running) {
        if (outbox->waiting.size == 0) {
            pthread_cond_wait(&outbox->changed, &outbox->lock);
            continue;
        }
        struct buffer texts = outbox->waiting;
        uint64_t posted = outbox->posted;
        outbox->waiting = (struct buffer){0};
        pthread_mutex_unlock(&outbox->lock);
        for (size_t at = 0; at < texts.size; at += strlen(texts.data + at) + 1)
            outbox->deliver(texts.data + at);
        buffer_free(&texts);
        pthread_mutex_lock(&outbox->lock);
        outbox->delivered = posted;
        pthread_cond_broadcast(&outbox->changed);
    }
    pthread_mutex_unlock(&outbox->lock);
    return NULL;
}

void outbox_start(struct outbox *outbox)
{
    /* The signals that end a mount have to reach its main thread. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    pthread_t thread;
    pthread_mutex_lock(&outbox->lock);
    outbox->running = pthread_create(&thread, NULL, deliver_for_ever, outbox) == 0;
    if (outbox->running)
        pthread_detach(thread);
    pthread_mutex_unlock(&outbox->lock);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static void wait_for_delivery(struct outbox *outbox, long nanoseconds)
{
    struct timespec until = time_now();
    until.tv_sec += (until.tv_nsec + nanoseconds) / NANOSECONDS;
    until.tv_nsec = (until.tv_nsec + nanoseconds) % NANOSECONDS;
    uint64_t posted = outbox->posted;
    while (outbox->delivered < posted &&
           pthread_cond_timedwait(&outbox->changed, &outbox->lock, &until) == 0)
        continue;
}

void outbox_post(struct outbox *outbox, const char *text)
{
    size_t size = strlen(text) + 1;
    pthread_mutex_lock(&outbox->lock);
    if (!outbox->running) {
        outbox->deliver(text);
    } else if (outbox->waiting.size > WAITING_BYTES_MAX || !buffer_room(&outbox->waiting, size)) {
        outbox->waiting.failed = false;
        outbox->dropped++;
    } else {
        buffer_add(&outbox->waiting, text, size);
        bool behind = outbox->delivered < outbox->posted++;
        pthread_cond_broadcast(&outbox->changed);
        if (!behind)
            wait_for_delivery(outbox, POST_NANOSECONDS);
    }
    pthread_mutex_unlock(&outbox->lock);
}

bool outbox_is_behind(struct outbox *outbox)
{
    pthread_mutex_lock(&outbox->lock);
    bool behind = outbox->delivered < outbox->posted;
    pthread_mutex_unlock(&outbox->lock);
    return behind;
}

uint64_t outbox_take_dropped(struct outbox *outbox)
{
    pthread_mutex_lock(&outbox->lock);
    uint64_t dropped = outbox->delivered < outbox->posted ? 0 : outbox->dropped;
    outbox->dropped -= dropped;
    pthread_mutex_unlock(&outbox->lock);
    return dropped;
}

void outbox_drain(struct outbox *outbox)
{
    pthread_mutex_lock(&outbox->lock);
    wait_for_delivery(outbox, DRAIN_NANOSECONDS);
    pthread_mutex_unlock(&outbox->lock);
}
