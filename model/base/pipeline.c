#include "model/base/pipeline.h"

#include "model/base/parallel.h"

#include <pthread.h>
#include <stdlib.h>

#define SLOTS_PER_CORE 3

struct slot {
    bool made;
    bool failed;
    struct error error;
};

struct pipeline {
    pipeline_step *make;
    pipeline_step *take;
    void *context;
    size_t count;
    pthread_t caller;
    struct error *err;
    pthread_mutex_t lock; /* for what follows */
    pthread_cond_t changed;
    size_t begun;
    size_t taken;
    bool failed;
    struct slot *slots;
};

size_t pipeline_slots(void)
{
    return SLOTS_PER_CORE * parallel_width();
}

/* These two let go of the lock while they work. */
static void make_next(struct pipeline *line)
{
    size_t index = line->begun++;
    struct slot *slot = &line->slots[index % pipeline_slots()];
    pthread_mutex_unlock(&line->lock);
    slot->error = (struct error){0};
    slot->failed = !line->make(line->context, index, index % pipeline_slots(), &slot->error);
    pthread_mutex_lock(&line->lock);
    slot->made = true;
    pthread_cond_broadcast(&line->changed);
}

static void take_next(struct pipeline *line)
{
    size_t index = line->taken;
    struct slot *slot = &line->slots[index % pipeline_slots()];
    pthread_mutex_unlock(&line->lock);
    if (slot->failed)
        *line->err = slot->error;
    bool ok =
        !slot->failed && line->take(line->context, index, index % pipeline_slots(), line->err);
    pthread_mutex_lock(&line->lock);
    slot->made = false;
    line->failed = !ok;
    line->taken++;
    pthread_cond_broadcast(&line->changed);
}

static void work(struct pipeline *line)
{
    bool takes = pthread_equal(pthread_self(), line->caller);
    pthread_mutex_lock(&line->lock);
    while (!line->failed && (takes ? line->taken : line->begun) < line->count) {
        if (takes && line->slots[line->taken % pipeline_slots()].made)
            take_next(line);
        else if (line->begun < line->count && line->begun - line->taken < pipeline_slots())
            make_next(line);
        else
            pthread_cond_wait(&line->changed, &line->lock);
    }
    pthread_mutex_unlock(&line->lock);
}

static bool work_task(void *context, size_t index, struct error *err)
{
    (void)index, (void)err;
    work(context);
    return true;
}

bool pipeline_run(size_t count, pipeline_step *make, pipeline_step *take, void *context,
                  struct error *err)
{
    struct pipeline line = {make,
                            take,
                            context,
                            count,
                            pthread_self(),
                            err,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .changed = PTHREAD_COND_INITIALIZER,
                            .slots = calloc(pipeline_slots(), sizeof *line.slots)};
    if (!line.slots)
        return error_memory(err);
    /* A thread keeps its task until all parts are begun, so one is left for the caller till then.
     */
    bool ok =
        parallel_for(count < parallel_width() ? count : parallel_width(), work_task, &line, err);
    if (ok)
        work(&line);
    pthread_cond_destroy(&line.changed);
    pthread_mutex_destroy(&line.lock);
    free(line.slots);
    return ok && !line.failed;
}
