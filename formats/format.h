/* What every format provides. A new format is one folder and one line in registry.c. */
#ifndef FORMATS_FORMAT_H
#define FORMATS_FORMAT_H

#include "formats/io/output.h"
#include "model/graph/rules.h"

struct chunk {
    char name[256]; /* a valid file name */
    uint64_t size;
    bool writable;
    bool unlisted;
    size_t parts; /* if not 0, it is text that format.print_chunk makes, and `size` is unused */
};

/*
 * A graph as one source lays it out. Shared and immutable; a format embeds this first in a struct
 * of its own. Columns load from the file that was opened, however many saves follow, so slots hold
 * still and every snapshot stays readable. Loaders must not retain the container: it retains them.
 */
struct container {
    struct shared shared;
    const struct format *format;
    struct file *file;        /* NULL for a directory, which sets the next two instead */
    struct timespec modified; /* of its newest member */
    uint64_t size;            /* of the members that it holds open */
    struct graph *graph;
    struct container *origin; /* the opened container that saves led here from; NULL in that one */
    size_t chunk_count;
    struct chunk *chunks; /* if there can be many, in the order of their names */
};

/* The last step of destroying a container: releases the fields above, and frees it. */
void container_destroy(struct container *container);

/* Calls may come from any thread. Messages start with "FILE:LINE: " or "FILE: byte N: ". */
struct format {
    const char *name;      /* for --format and `info` */
    const char *extension; /* that selects it for a new file; may be NULL */
    const struct rules *rules;
    bool has_levels; /* `save` heeds output_level */
    /* NULL if it is always a file. One that never is has no `probe`, `open` and `save` here. */
    const struct directory_format *directory;
    /* If set, the build option that left it out. Then it has only its names and its probes. */
    const char *switched_off;

    /* `head` is the start of the file. The first format to say yes opens it. */
    bool (*probe)(struct span head);
    /* The container's `format` may be a sibling of this one, such as another dialect. */
    struct container *(*open)(struct file *file, const struct notices *notices, struct error *err);
    /* Reads all that `open` left for later. Warns of what the format's own library would refuse. */
    bool (*check)(const struct container *container, const struct notices *warnings,
                  struct error *err);
    /*
     * Writes `graph` and finishes `output`, copying from `basis` and its origin whatever did not
     * change. With no basis it writes a new file. The result holds `graph` itself.
     */
    struct container *(*save)(const struct container *basis, const struct graph *graph,
                              struct output *output, struct error *err);
    /* A new file for a graph that was converted from `from`, of this format. May be NULL. */
    struct container *(*save_from)(const struct container *from, const struct graph *graph,
                                   struct output *output, struct error *err);
    /* Whether that and `build_from` copy all of `from`, whatever `graph` lacks. May be NULL. */
    bool (*copies_whole)(const struct container *from);
    /* The format's own "key: value" lines of `info`. */
    void (*describe)(const struct container *container, struct buffer *out);
    /* A line for each thing that it holds besides its graph, so that a merge loses none. May be
     * NULL. */
    bool (*list_extras)(const struct container *container, struct buffer *out, struct error *err);
    /*
     * After a conversion: names what it holds besides its graph that the result lacks. `to` is NULL
     * for an export. May be NULL.
     */
    void (*tell_left_behind)(const struct container *container, const struct format *to,
                             const struct notices *notices);
    /* After a conversion to it: what to know before its own programs get the file. May be NULL. */
    void (*tell_created)(const struct graph *source, const struct graph *converted,
                         const struct notices *notices);

    /* The range is within the chunk. */
    bool (*read_chunk)(const struct container *container, size_t index, uint64_t offset, void *out,
                       size_t size, struct error *err);
    /* Adds one part of a chunk that has parts. Each is printed when read, so keep them short. */
    bool (*print_chunk)(const struct container *container, size_t index, size_t part,
                        struct buffer *out, struct error *err);
    /* Writes and finishes the file with one chunk replaced and all sums redone, unchecked. */
    struct file *(*replace_chunk)(const struct container *container, size_t index,
                                  struct span content, struct output *output, struct error *err);
};

/* All lines of `info`. `graph` may be newer than the container's. */
void container_describe(const struct container *container, const struct graph *graph,
                        struct buffer *out);

static inline const struct container *container_origin(const struct container *container)
{
    return container->origin ? container->origin : container;
}

static inline struct timespec container_modified(const struct container *container)
{
    return container->file ? container->file->modified : container->modified;
}

static inline uint64_t container_size(const struct container *container)
{
    return container->file ? container->file->size : container->size;
}

#endif
