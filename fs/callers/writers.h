/* Who is writing an open file, and whether they have finished. writers.c gives the rule. */
#ifndef FS_CALLERS_WRITERS_H
#define FS_CALLERS_WRITERS_H

#include "fs/callers/process.h"

/* What a close shows about the text. */
enum writing {
    WRITING,   /* more may come */
    HANDED_ON, /* the opener is done, but a process that it started could still write */
    FINISHED,
    CUT_SHORT,
};

/* Zeroed, it is that of a file that nobody opened. */
struct writers {
    pid_t opener;
    uint64_t inode;        /* the file's number, by which /proc tells who holds it */
    struct buffer members; /* the processes that may hold it */
    bool written;          /* not just truncated */
    bool ended;            /* the last close was FINISHED */

    pid_t last_thread;
    struct process last; /* who wrote last; until then, the opener */
    bool last_is_listed;

    /* Reasons to doubt the text. */
    int failed_with;  /* an author's exit status */
    int child_signal; /* killed some other program that held the file; nobody wrote afterwards */
    bool read_itself;
};

/* One close. */
struct closing {
    pid_t thread;
    struct process process;
    bool appends;   /* nothing but appends has changed the text */
    bool half_line; /* the text ends in the middle of a line */
    /* How many other opens of the same file a process has. */
    int (*other_opens)(const void *context, pid_t process);
    const void *context;
};

void writers_start(struct writers *writers, pid_t thread, uint64_t inode);
void writers_free(struct writers *writers);

MUST_CHECK bool writers_note_write(struct writers *writers, pid_t thread, bool appends,
                                   struct error *err);
/* The thread opened the file for reading, and found it empty because of this open. */
void writers_note_empty_read(struct writers *writers, pid_t thread);
/* With CUT_SHORT, `err` says why. */
enum writing writers_note_close(struct writers *writers, const struct closing *closing,
                                struct error *err);

/* Whether the process has written since it last closed a descriptor of the file. */
bool writers_is_midway(const struct writers *writers, pid_t process);
/* Whether nobody is left whose death would cut short what has been appended so far. */
bool writers_all_confirmed(const struct writers *writers);
/* Fails, saying why, if the text cannot be trusted to remove anything. */
MUST_CHECK bool writers_may_remove(const struct writers *writers, struct error *err);
/* Whether some descendant of `ancestor` holds the file for writing. */
bool writers_descend_from(const struct writers *writers, pid_t ancestor);

#endif
