/* The inside of a source, and the table of operations that each kind of source fills in. */
#ifndef FORMATS_SOURCE_INTERNAL_H
#define FORMATS_SOURCE_INTERNAL_H

#include "formats/directory_format.h"
#include "formats/source/locked_file.h"
#include "formats/source/source.h"

#include <errno.h>

struct directory_source {
    const struct location *location;
    struct notices notices;
    int held;            /* the directory, locked if we write; -1 if there is none */
    int pending;         /* what is read instead while a save in place is unfinished, or -1 */
    bool saved_in_place; /* so replaced files may linger in the work folder while they are open */
    const struct directory_format *format;
    uint64_t stamp;      /* a hash of the watched members' stats, as last opened or saved */
    uint64_t tree_stamp; /* the same for the watched trees */
    double next_walk;    /* when to look through those again */
    uint64_t idle_stamp; /* the format's, when the bytes were last known to be ours */
    double next_reading; /* when to compare those again, while that is 0 */
};

struct source {
    const struct source_kind *kind;
    struct location location;
    bool writable;
    bool restored; /* a kept copy was put back, and `container` is from before that */
    struct container *container;

    /* Of a file. The last one that a reload found damaged is not parsed again at every access. */
    struct locked_file current;
    struct stat damaged;
    struct error damage;

    struct directory_source directory;
};

/* Each does what source.h says of the call with its name. The caller takes over a container. */
struct source_kind {
    /* Sets `writable`, or else `obstacle` to the reason, which for SOURCE_WRITE is a failure. */
    struct container *(*open)(struct source *source, enum source_access access,
                              const struct notices *notices, struct error *obstacle,
                              struct error *err);
    bool (*open_unread)(struct source *source, struct error *err);
    void (*close)(struct source *source); /* after the container is released; may be NULL */
    struct permissions (*permissions)(const struct source *source);
    bool (*changed)(struct source *source);
    struct container *(*reload)(struct source *source, const struct notices *notices,
                                struct error *err);
    struct container *(*save)(struct source *source, const struct container *basis,
                              const struct graph *graph, struct error *err);
    struct container *(*preview)(struct source *source, const struct container *basis,
                                 const struct graph *graph, struct error *err);
    bool (*keep)(struct source *source, const struct location *copy, struct error *err);
    /* Of a kept directory, only the descriptor is set. */
    bool (*restore)(struct source *source, const struct file *kept, struct error *err);
};

extern const struct source_kind single_file_kind, directory_kind;

/* What every kind checks before it writes. */
static inline bool source_may_write(const struct source *source, struct error *err)
{
    if (!source->writable)
        return error_set(err, EROFS, "%s: it is open read-only; mount it for writing",
                         source->location.shown);
    return location_unmoved(&source->location, err);
}

#endif
