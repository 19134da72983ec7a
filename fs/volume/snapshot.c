#include "fs/volume/snapshot.h"

#include <stdlib.h>

static void destroy_snapshot(void *object)
{
    struct snapshot *snapshot = object;
    release(snapshot->graph);
    release(snapshot->whole);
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
    if (!(snapshot->whole = view_whole(graph, err))) {
        free(snapshot);
        return NULL;
    }
    shared_init(&snapshot->shared, destroy_snapshot);
    snapshot->graph = retain(graph);
    snapshot->origin = retain(container_origin(basis));
    snapshot->serial = next_serial();
    snapshot->time = time;
    return snapshot;
}
