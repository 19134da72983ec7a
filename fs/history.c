#include "fs/history.h"

#include <stdlib.h>

void history_init(struct history *history, size_t limit)
{
    *history = (struct history){.limit = limit};
    TAILQ_INIT(&history->steps);
}

struct history_step *history_step_new(const struct snapshot *before, const struct snapshot *after,
                                      uint64_t author, const char *what, struct error *err)
{
    size_t size = sizeof(struct history_step) + strlen(what) + 1;
    struct history_step *step = malloc(size);
    if (!step) {
        error_memory(err);
        return NULL;
    }
    step->before = retain(before);
    step->author = author;
    step->bytes = size + graph_bytes_beyond(before->graph, after->graph);
    if (before->origin != after->origin) /* the step alone keeps that file and its descriptor */
        step->bytes += container_size(before->origin) + ((size_t)1 << 20);
    memcpy(step->what, what, strlen(what) + 1);
    return step;
}

void history_step_free(struct history_step *step)
{
    if (step)
        release(step->before);
    free(step);
}

static void drop(struct history *history, struct history_step *step)
{
    TAILQ_REMOVE(&history->steps, step, link);
    history->count--;
    history->bytes -= step->bytes;
    history_step_free(step);
}

void history_drop_newest(struct history *history)
{
    drop(history, TAILQ_FIRST(&history->steps));
}

void history_clear(struct history *history)
{
    for (struct history_step *step = TAILQ_FIRST(&history->steps), *next; step; step = next) {
        next = TAILQ_NEXT(step, link);
        drop(history, step);
    }
}

void history_add(struct history *history, struct history_step *step, const struct snapshot *after)
{
    struct history_step *newest = TAILQ_FIRST(&history->steps);
    if (newest && step->author != 0 && newest->author == step->author) {
        history_step_free(step);
        if (newest->before->graph == after->graph)
            drop(history, newest); /* the author took it all back */
        return;
    }
    TAILQ_INSERT_HEAD(&history->steps, step, link);
    history->count++;
    history->bytes += step->bytes;
    struct history_step *oldest = TAILQ_LAST(&history->steps, history_steps);
    while (oldest != step && (history->count > UNDO_STEPS_MAX || history->bytes > history->limit)) {
        struct history_step *newer = TAILQ_PREV(oldest, history_steps, link);
        drop(history, oldest);
        oldest = newer;
    }
}
