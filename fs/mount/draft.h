/* Text that a writer has made and the graph may not have taken: open files and scratch files. */
#ifndef FS_MOUNT_DRAFT_H
#define FS_MOUNT_DRAFT_H

#include "fs/callers/writers.h"
#include "fs/mount/append_log.h"
#include "fs/paths/place.h"

#include <sys/queue.h>
#include <sys/types.h>

/* The edit that a draft's text is meant as. open_edit.c gives the rules. */
struct pending_edit {
    struct place place;
    struct snapshot *base;   /* what the text is worked out against */
    struct graph *committed; /* `base` plus what this edit has saved so far, or NULL */
    struct column *like;     /* see edit_target */
    struct line_checker *checker;
    uint64_t author;
    uint64_t transaction;
    struct writers writers;
    bool dirty;          /* the text has changed since it was last committed or refused */
    bool vouched;        /* an fsync or a rename called it complete, and it has not changed since */
    bool unchecked;      /* not written in order, so the checker is off */
    bool shows_empty;    /* readers see the file truncated */
    bool keeps_old_text; /* it began as the text of `base`, and was not emptied */
    bool only_appends;
    struct append_log log;
    int refusal;           /* the errno that every later write gets; 0: none */
    struct draft *refused; /* the kept text, which those later writes join */
};

/* A modification time that a program has set. It holds until the text changes. */
struct stamp {
    bool set;
    struct timespec time;
};

/* Shared, and changed only under the tree's lock. */
struct draft {
    struct shared shared;
    uint64_t serial;
    uint64_t inode;
    struct buffer text;
    size_t charged; /* against the memory that all drafts share */
    mode_t mode;
    struct timespec modified;
    struct stamp stamp;
    pid_t creator;               /* a thread */
    uint64_t made_since;         /* its creator's reads from this serial on may be its source */
    bool sealed;                 /* only the mount itself adds to it */
    unsigned opens;              /* for writing */
    LIST_ENTRY(draft) open_link; /* while it has any */

    bool named; /* it is listed in `directory` as `name` */
    struct place directory;
    struct spelling name;
    TAILQ_ENTRY(draft) named_link;
    LIST_ENTRY(draft) bucket_link;

    bool edits;
    struct pending_edit edit;
};

#define NAME_BUCKETS 4096

/* The drafts that have a name. The list retains them. */
struct named_drafts {
    TAILQ_HEAD(draft_queue, draft) by_age; /* oldest first */
    LIST_HEAD(, draft) buckets[NAME_BUCKETS];
    size_t count;
};

/* With `inode` 0, it gets a number of its own. */
struct draft *draft_new(mode_t mode, uint64_t inode, struct error *err);
MUST_CHECK bool draft_write(struct draft *draft, uint64_t offset, struct span bytes,
                            struct error *err);
MUST_CHECK bool draft_resize(struct draft *draft, uint64_t size, struct error *err);
/* Moves `text` in, if there is room for it. */
MUST_CHECK bool draft_take_text(struct draft *draft, struct buffer *text, struct error *err);
void draft_drop_edit(struct draft *draft);
/* For when the text no longer begins with what the checker has seen. */
void draft_stop_checking(struct draft *draft);

struct draft *draft_named(const struct named_drafts *list, const struct place *directory,
                          const char *name);
MUST_CHECK bool draft_name_allowed(const struct named_drafts *list,
                                   struct error *err); /* one more */
/* `name` is at most SPELLING_MAX long. A draft that had it loses it. */
void draft_set_name(struct named_drafts *list, struct draft *draft, const struct place *directory,
                    const char *name);
void draft_drop_name(struct named_drafts *list, struct draft *draft);
/* A path for messages. */
void path_print(struct buffer *out, const struct place *directory, const char *name);

#endif
