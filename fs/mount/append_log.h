/*
 * Appends are a log: each whole line lands once, after all that has landed before it, whoever
 * else has the file open.
 *
 * An appending draft's text is the file as its base shows it, and then the lines that were written.
 * Once some have landed, or anyone else has edited the graph, the draft catches up: it takes the
 * current graph as its base, and carries over only what has not landed. So an append never
 * conflicts with another edit, and never saves a line twice.
 *
 * New lines of a list or a table seldom depend on those before them. There the old text is
 * left out until something needs it, so that an append costs what it adds, not what the graph
 * holds.
 */
#ifndef FS_MOUNT_APPEND_LOG_H
#define FS_MOUNT_APPEND_LOG_H

#include "fs/volume/snapshot.h"
#include "model/graph/rules.h"

#include <sys/types.h>

struct draft;
struct volume;

struct append_log {
    bool omits_old;           /* the text holds only lines that were written */
    struct buffer earlier;    /* and then, those that were written before it and have landed */
    size_t landed;            /* how much of the text is in the graph */
    struct buffer batches;    /* what landed under earlier bases, for a refusal to take back */
    bool forgot_batches;      /* there were too many to remember */
    bool confirmed;           /* what landed under this base no longer depends on its writers */
    struct buffer half_lines; /* see append_log_switch_writer */
};

void append_log_free(struct append_log *log);

/* Makes the file's present text the draft's. */
MUST_CHECK bool append_log_load(struct volume *volume, struct draft *draft, struct error *err);
MUST_CHECK bool append_log_catch_up(struct volume *volume, struct draft *draft, struct error *err);
/* Brings in the old text, if it was left out. */
MUST_CHECK bool append_log_load_omitted(struct volume *volume, struct draft *draft,
                                        struct error *err);
/* Whether there is omitted text, and it is short enough to print for the sake of a refusal. */
bool append_log_may_load_omitted(const struct draft *draft);
/* The draft's text without a last line that may still grow. */
struct span append_log_whole_lines(const struct draft *draft);

/*
 * Processes that share one open file flush their buffers in the middle of lines. When `next`
 * follows `previous`, the half line of the one is set aside and that of the other is put back.
 */
MUST_CHECK bool append_log_switch_writer(struct draft *draft, pid_t previous, pid_t next,
                                         struct error *err);
bool append_log_has_half_line(const struct append_log *log, pid_t process);

/* What has landed so far stays if a writer is killed later. */
void append_log_confirm(struct append_log *log);
/* Whether taking back would leave some of the earlier batches. */
bool append_log_keeps_some(const struct append_log *log, bool all);
/* Takes over `graph`, and returns it without the earlier batches: all, or the unconfirmed ones. */
struct graph *append_log_take_back(const struct append_log *log, struct graph *graph, bool all,
                                   const struct rules *rules, struct error *err);

#endif
