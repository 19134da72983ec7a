/* A bundle is the files ("members") of a store by path, from an archive or a directory alike. */
#ifndef FORMATS_ANNNET_STORE_BUNDLE_H
#define FORMATS_ANNNET_STORE_BUNDLE_H

#include "formats/io/file.h"
#include "model/graph/dictionary.h"

#define MANIFEST "manifest.json"

enum packing {
    PACKING_ZIP,
    PACKING_TAR_GZIP,
    PACKING_DIRECTORY,
};

/* Shared and immutable, so a member that a save leaves alone is known by its address. */
struct an_member {
    struct shared shared;
    char *path;   /* below the top of the store */
    bool outside; /* an archive's entry beside the store; `path` is then from the archive's top */
    bool folder;
    struct buffer bytes;
    struct file *file;           /* holds the content instead of `bytes`, for a large one */
    struct archive_entry *entry; /* name, mode, owner and time in the archive; may be NULL */
};

/* Starts as {.packing = ...}. */
struct bundle {
    enum packing packing;
    char *name;                /* of the source, for messages */
    char *top;                 /* what precedes every path in an archive */
    struct buffer members;     /* pointers, in the archive's order; NULL where one was removed */
    struct dictionary *places; /* path to index */
};

struct an_member *an_member_new(const char *path, struct error *err);
uint64_t an_member_size(const struct an_member *member);
/* `content` is the member's own bytes, or a copy in `storage`. */
MUST_CHECK bool an_member_read(const struct an_member *member, struct buffer *storage,
                               struct span *content, struct error *err);

static inline size_t an_bundle_count(const struct bundle *bundle)
{
    return bundle->members.size / sizeof(struct an_member *);
}

static inline struct an_member *an_bundle_at(const struct bundle *bundle, size_t index)
{
    return ((struct an_member **)(void *)bundle->members.data)[index];
}

MUST_CHECK bool an_bundle_label(struct bundle *bundle, const char *name, const char *top,
                                struct error *err);
MUST_CHECK bool an_bundle_copy(struct bundle *copy, const struct bundle *bundle, struct error *err);
void an_bundle_free(struct bundle *bundle);

struct an_member *an_bundle_find(const struct bundle *bundle, const char *path); /* borrowed */
/* The same for a member that must be there. */
struct an_member *an_bundle_require(const struct bundle *bundle, const char *path,
                                    struct error *err);
/* Adds or replaces. Retains `member`. */
MUST_CHECK bool an_bundle_put(struct bundle *bundle, const struct an_member *member,
                              struct error *err);
/* Adds or replaces, and takes the memory of `content` also when it fails. */
MUST_CHECK bool an_bundle_write(struct bundle *bundle, const char *path, struct buffer *content,
                                struct error *err);
void an_bundle_remove(struct bundle *bundle, const char *path);         /* if it is there */
void an_bundle_remove_below(struct bundle *bundle, const char *folder); /* which ends in / */

/* Sets EIO, naming the source and the member. Returns false. */
bool an_damaged(const struct bundle *bundle, const char *path, struct error *err,
                const char *format, ...) PRINTF_LIKE(4, 5);

#endif
