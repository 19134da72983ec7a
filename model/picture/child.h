/* Another program as a filter, run safely from a process with many threads and open files. */
#ifndef MODEL_PICTURE_CHILD_H
#define MODEL_PICTURE_CHILD_H

#include "model/base/buffer.h"

struct child_limits {
    double seconds;
    size_t output;
};

/*
 * Runs `words`, found in $PATH, with `input` as its standard input, and adds its standard output to
 * `output`. It inherits no descriptor and no signal settings, and has ended when this returns.
 * ENOENT if there is no such program, ETIMEDOUT if it took too long, and EIO if it failed.
 */
MUST_CHECK bool child_run(const char *const *words, struct span input, struct buffer *output,
                          struct child_limits limits, struct error *err);

#endif
