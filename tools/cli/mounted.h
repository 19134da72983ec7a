/* Finding mounts that exist, talking to their daemons, and removing them. */
#ifndef TOOLS_CLI_MOUNTED_H
#define TOOLS_CLI_MOUNTED_H

#include "formats/source/source.h"
#include "fs/calls/control.h"
#include "model/base/buffer.h"

#include <limits.h>

struct mounted {
    char point[PATH_MAX];
    char source[PATH_MAX];
    char inside[PATH_MAX]; /* the rest of the path that it was found by, such as "/nodes" */
    int root;              /* an open descriptor of its root; -1 if its daemon is dead */
    int daemon;
};

/* The mount at exactly this path, even a dead one. ENODEV if the path is something else. */
MUST_CHECK bool mounted_at(struct mounted *mounted, const char *path, struct error *err);
/* The live mount that has this directory in it, at any depth. ENODEV if there is none. */
MUST_CHECK bool mounted_around(struct mounted *mounted, const char *path, struct error *err);
/* Whether there is one. If so, sets its source. */
bool mounted_holds(const char *path, char source[PATH_MAX]);
/* The live, writable mount of this source, if there is one that we may use. */
bool mounted_source(struct mounted *mounted, const char *source);
/* For a directory, mounted_around; else mounted_source, and `root` is -1 if there is none. */
MUST_CHECK bool mounted_for(struct mounted *mounted, const char *path, struct error *err);
void mounted_close(struct mounted *mounted);

MUST_CHECK bool mounted_alive(const struct mounted *mounted, struct error *err);
/* Fails, naming the mount, if the source is mounted for writing. */
MUST_CHECK bool no_writable_mount(const char *source, const char *advice, struct error *err);

MUST_CHECK bool mounted_ask(const struct mounted *mounted, unsigned long request,
                            struct control_reply *reply, struct error *err);
/* The same for a request whose argument the caller has put in `reply`. */
MUST_CHECK bool mounted_ask_with(const struct mounted *mounted, unsigned long request,
                                 struct control_reply *reply, struct error *err);
/* Adds the last `count` lines of .heliosfs/errors. */
MUST_CHECK bool mounted_read_refusals(const struct mounted *mounted, int64_t count,
                                      struct buffer *out, struct error *err);
/* Adds the content of a file of the tree. */
MUST_CHECK bool mounted_read(const struct mounted *mounted, const char *path, struct buffer *out,
                             struct error *err);

/* With `lazily`, also while it is in use. */
MUST_CHECK bool unmount(const char *point, bool lazily, struct error *err);

#endif
