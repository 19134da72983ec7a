/*
 * The interface between a file format and the rest of the program. A format fills in a
 * `struct format` and is listed in registry.def; CONTRIBUTING.md has the steps.
 */
#ifndef FORMATS_FORMAT_H
#define FORMATS_FORMAT_H

#include "formats/io/output.h"
#include "model/graph/rules.h"

/* One of a source's own parts, such as a section or a table. The mount shows them in chunks/. */
struct chunk {
    char name[256]; /* a valid file name */
    uint64_t size;
    bool writable;
    bool unlisted;
    size_t parts; /* if not 0, it is text that format.print_chunk makes, and `size` is unused */
};

/*
 * An opened or saved source: its graph, and what the format knows of where that lies on disk.
 * Shared and immutable; a format embeds this first in a struct of its own.
 *
 * Columns keep loading from the file that was opened, however many saves follow, so that slots do
 * not move and old snapshots stay readable. A loader must not retain the container, which owns it.
 */
struct container {
    struct shared shared;
    const struct format *format;
    const struct rules *rules; /* for edits of this very source; NULL: those of its format */
    struct file *file;         /* NULL for a directory, which sets the next two instead */
    struct timespec modified;  /* of its newest member */
    uint64_t size;             /* of the members that it holds open */
    struct graph *graph;
    struct container *origin; /* for a saved container, the one first opened; NULL in that one */
    size_t chunk_count;
    struct chunk *chunks; /* if there can be many, in the order of their names */
};

/* `convert` gives an import an edge list, perhaps a table of nodes, and its options. */
struct import_file {
    const char *name; /* for messages, and its extension; NULL if there is no such file */
    struct span bytes;
};

enum import_direction {
    IMPORT_UNSTATED,
    IMPORT_DIRECTED,
    IMPORT_UNDIRECTED,
};

/* They allow everything. As the target of an import, they give the graph as a mount shows it. */
extern const struct rules import_rules;

/* Nobody has said what a file is that is merely opened, so an import must be sure of it. */
struct import_opening {
    const char *openable; /* the names of all formats that open, for a refusal */
    const char *named_as; /* the format that the file's extension stands for, or NULL */
};

struct import_options {
    const struct import_opening *opening; /* NULL in `convert` */
    const struct rules *target;           /* of the format that the graph is for */
    const char *encoding;                 /* as iconv names it; NULL: detect it */
    char decimal_mark;                    /* 0: detect it */
    bool no_header;                       /* in the edge list */
    bool escaped;                         /* cells and headings are in the tree's text forms */
    bool lossy;
    bool may_overwrite;              /* the bytes are writable, and not needed afterwards */
    enum import_direction direction; /* overrides what the file states */
    const char *ends[2];             /* the headings of source and target; NULL: the usual ones */
    const char *id;                  /* the same in the table of nodes */
    const struct notices *notices;
};

/*
 * A format leaves NULL the calls for what it cannot do. With `open` it can be mounted, with `save`
 * also edited; with only `write` it is an export, and with only `import` it mounts read-only.
 *
 * Calls may come from any thread. Messages start with "FILE:LINE: " or "FILE: byte N: ".
 */
struct format {
    const char *name;          /* for --format and `info` */
    const char *extensions[2]; /* that select it for a new file, each with its dot */
    const struct rules *rules; /* what it can store; for an import, import_rules */
    bool has_levels;           /* it compresses as output_level says */
    bool has_parts;            /* a new directory is split as folder.parts says */
    /* Its files may be in gzip, zstd, xz or bzip2. All its calls see only the unpacked bytes. */
    bool may_be_packed;
    bool only_shows; /* a picture: it takes any graph as it is, and is no copy of it */
    /* The calls for its graphs that are directories, if any. Those below are for files. */
    const struct directory_format *directory;
    /* If set, the build option that left it out. Then it has only its names and its probes. */
    const char *switched_off;

    /* Reading */

    /* Recognizes a file by its start. The first format in the registry to say yes gets it. */
    bool (*probe)(struct span head);
    /* The container's `format` may be a sibling of this one, such as another dialect. */
    struct container *(*open)(struct file *file, const struct notices *notices, struct error *err);
    /* Reads all that `open` left for later. Warns of what the format's own library would refuse. */
    bool (*check)(const struct container *container, const struct notices *warnings,
                  struct error *err);
    /*
     * In place of `open`, for input that takes options or guesses to read. A doubtful guess is a
     * notice, and a refusal is EINVAL. formats/import/open.h makes a source of the result.
     */
    struct graph *(*import)(struct import_file edges, struct import_file nodes,
                            const struct import_options *options, struct error *err);

    /* Saving and writing. The caller syncs the output and puts it in place. */

    /*
     * Saves an edit: writes `graph` and finishes `output`, copying from `basis` and its origin
     * whatever did not change. The result holds `graph` itself.
     */
    struct container *(*save)(const struct container *basis, const struct graph *graph,
                              struct output *output, struct error *err);
    /*
     * Writes a new file for a graph that fits `rules`. If the graph was converted from this same
     * format, `from` is its container, for carrying over what else that holds; otherwise NULL.
     * A format without `write` gets a `save` with no basis instead.
     */
    bool (*write)(const struct container *from, const struct graph *graph, struct output *output,
                  struct error *err);
    /* Whether `write` takes this graph, which came from `from`, as it is, and keeps the rest of
     * that. */
    bool (*copies)(const struct container *from, const struct graph *graph);

    /* Reporting */

    /* Adds the format's own "key: value" lines to `info`. */
    void (*describe)(const struct container *container, struct buffer *out);
    /* Adds a line for each thing that it holds besides its graph, so that a merge loses none. */
    bool (*list_extras)(const struct container *container, struct buffer *out, struct error *err);
    /*
     * After converting `graph`, which is the container's or a view or version of that: names what
     * else the container holds that the result lacks.
     */
    void (*tell_left_behind)(const struct container *container, const struct graph *graph,
                             const struct format *to, const struct notices *notices);
    /* After a conversion to it: says what to know before its own programs get the file. */
    void (*tell_created)(const struct graph *source, const struct graph *converted,
                         const struct notices *notices);

    /* Chunks */

    /* The range is within the chunk. */
    bool (*read_chunk)(const struct container *container, size_t index, uint64_t offset, void *out,
                       size_t size, struct error *err);
    /* Adds one part of a chunk that has parts. Each is printed when read, so keep them short. */
    bool (*print_chunk)(const struct container *container, size_t index, size_t part,
                        struct buffer *out, struct error *err);
    /* Writes and finishes the file with one chunk replaced and new checksums. The caller checks it.
     */
    struct file *(*replace_chunk)(const struct container *container, size_t index,
                                  struct span content, struct output *output, struct error *err);
};

/* What a format can do, as a file or as a directory. */
typedef bool format_filter(const struct format *format);
bool format_can_open(const struct format *format);
bool format_can_write(const struct format *format);
bool format_can_create(const struct format *format); /* both, so an empty graph is of use */

/* The last step of destroying a container: releases the common fields, and frees it. */
void container_destroy(struct container *container);
/* The name of the codec that its file is in, or "none". */
const char *container_compression(const struct container *container);
/* Adds all lines of `info`. `graph` may be newer than the container's. */
void container_describe(const struct container *container, const struct graph *graph,
                        struct buffer *out);
/* Its two parts: the lines that every format has, and then the format's own. */
void format_describe_graph(const struct format *format, const struct graph *graph,
                           struct buffer *out);
void container_describe_own(const struct container *container, struct buffer *out);
MUST_CHECK bool container_check(const struct container *container, const struct notices *warnings,
                                struct error *err);
/* Replaces the content of `out` with a whole chunk. */
MUST_CHECK bool container_read_chunk(const struct container *container, size_t index,
                                     struct buffer *out, struct error *err);

/* Releases what a save returned, for a caller that only needs to know whether it worked. */
static inline bool container_discard(struct container *saved)
{
    bool ok = saved;
    release(saved);
    return ok;
}

static inline const struct container *container_origin(const struct container *container)
{
    return container->origin ? container->origin : container;
}

static inline const struct rules *container_rules(const struct container *container)
{
    const struct rules *own = container_origin(container)->rules;
    return own ? own : container->format->rules;
}

static inline struct timespec container_modified(const struct container *container)
{
    const struct file *file = container->file;
    return file ? (file->packed ? file->packed : file)->modified : container->modified;
}

static inline uint64_t container_size(const struct container *container)
{
    return container->file ? container->file->size : container->size;
}

#endif
