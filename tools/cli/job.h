/* The command that `run` runs, with all the processes that it starts. */
#ifndef TOOLS_CLI_JOB_H
#define TOOLS_CLI_JOB_H

#include "model/base/error.h"

#include <signal.h>

struct job {
    char **words;     /* NULL after the last */
    bool interactive; /* a shell at a terminal, which Ctrl-C belongs to */
    pid_t spared;     /* a child of ours that is no part of the job; 0 once it has been reaped */
    sigset_t watched;
    sigset_t first_mask;
};

/* From here on, a signal that would end us waits for job_run, so that we get to clean up. */
void job_hold_signals(struct job *job);
/* True if it exited with 0 and we were not interrupted. */
MUST_CHECK bool job_run(struct job *job, const char *directory, struct error *err);

#endif
