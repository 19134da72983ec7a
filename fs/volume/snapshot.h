/* A snapshot is one version of the graph that a volume has shown, with the time it began. */
#ifndef FS_VOLUME_SNAPSHOT_H
#define FS_VOLUME_SNAPSHOT_H

#include "formats/format.h"
#include "model/view/view.h"

/* Shared and immutable. It holds no saved file but the origin, so old saves free their space. */
struct snapshot {
    struct shared shared;
    struct graph *graph;
    struct view *whole;       /* of `graph`: where its views start from */
    struct container *origin; /* slots mean the same in two snapshots only if this is the same */
    uint64_t serial;          /* higher is newer */
    struct timespec time;
};

struct snapshot *snapshot_new(const struct graph *graph, const struct container *basis,
                              struct timespec time, struct error *err);

#endif
