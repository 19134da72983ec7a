/* Opening and closing a volume. The commands need no more of it than this. */
#ifndef FS_VOLUME_OPTIONS_H
#define FS_VOLUME_OPTIONS_H

#include "formats/source/source.h"

#define UNDO_DEFAULT_LIMIT ((size_t)64 << 20)

struct volume_options {
    enum source_access access;
    bool checks_modes; /* the kernel does, so that only the owner can edit */
    const char *view;  /* a path of views that stands for the whole graph; may be NULL */
    bool list_all;
    bool backup;
    bool lasting;           /* it stays mounted, so that its own undo can take an edit back */
    size_t undo_limit;      /* bytes of memory that undo history may hold */
    struct notices notices; /* notices and refusals, from any thread, without "heliosfs: " */
};

struct volume;

struct volume *volume_open(const char *path, const struct volume_options *options,
                           struct error *err);
uint64_t volume_element_count(const struct volume *volume); /* nodes and edges together */
void volume_close(struct volume *volume);

#endif
