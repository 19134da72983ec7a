#include "fs/snapshot.h"

#include <stdlib.h>

#define NANOSECONDS_MAX 999999999

static void destroy_snapshot(void *object)
{
    struct snapshot *snapshot = object;
    release(snapshot->graph);
    release(snapshot->origin);
    free(snapshot);
}

struct snapshot *snapshot_new(const struct graph *graph, const struct container *basis,
                              struct timespec time, struct error *err)
{
    struct snapshot *snapshot = malloc(sizeof *snapshot);
    if (!snapshot) {
        error_memory(err);
        return NULL;
    }
    shared_init(&snapshot->shared, destroy_snapshot);
    snapshot->graph = retain(graph);
    snapshot->origin = retain(container_origin(basis));
    snapshot->serial = next_serial();
    snapshot->time = time;
    return snapshot;
}

struct timespec time_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    return now;
}

struct timespec time_after(struct timespec time, struct timespec earlier)
{
    if (time.tv_sec > earlier.tv_sec ||
        (time.tv_sec == earlier.tv_sec && time.tv_nsec > earlier.tv_nsec))
        return time;
    if (earlier.tv_nsec == NANOSECONDS_MAX)
        return (struct timespec){earlier.tv_sec + 1, 0};
    return (struct timespec){earlier.tv_sec, earlier.tv_nsec + 1};
}
