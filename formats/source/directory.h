/* The half of source.c that is for directories. The calls mean what they do in source.h. */
#ifndef FORMATS_SOURCE_DIRECTORY_H
#define FORMATS_SOURCE_DIRECTORY_H

#include "formats/directory_format.h"
#include "formats/io/location.h"

struct directory_source {
    const struct location *location;
    struct notices notices;
    int held;            /* the directory, locked if we write; -1 if there is none */
    int pending;         /* what is read instead while a save in place is unfinished, or -1 */
    bool saved_in_place; /* so replaced files may linger in the work folder while they are open */
    const struct directory_format *format;
    uint64_t stamp;      /* of the watched members, as last opened or saved */
    uint64_t tree_stamp; /* the same for the watched trees */
    double next_walk;    /* when directory_changed looks through those again */
    uint64_t idle_stamp; /* the format's, when the bytes were last known to be ours */
    double next_reading; /* when directory_changed compares those again, while that is 0 */
};

/* Holds the directory that is in the location now. EBUSY if `lock` and another writer has it. */
MUST_CHECK bool directory_hold(struct directory_source *source, bool lock, struct error *err);
/* After the last container is released. */
void directory_close(struct directory_source *source);
/* As far as the directory itself goes, whatever it holds. */
MUST_CHECK bool directory_is_writable(const struct directory_source *source, struct error *err);
MUST_CHECK bool directory_may_write(const struct directory_source *source, struct error *err);
struct container *directory_read(struct directory_source *source, bool writer, struct error *err);
bool directory_changed(struct directory_source *source, const struct container *current);
struct container *directory_save(struct directory_source *source, const struct container *current,
                                 const struct container *basis, const struct graph *graph,
                                 struct error *err);
MUST_CHECK bool directory_keep(const struct directory_source *source, const struct location *copy,
                               struct error *err);
MUST_CHECK bool directory_restore(struct directory_source *source, int kept, struct error *err);

#endif
