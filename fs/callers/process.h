/*
 * What /proc says of the processes that call us. FUSE names a calling thread, or 0 for one in
 * another PID namespace. Each answer has a safe default for when /proc will not tell.
 */
#ifndef FS_CALLERS_PROCESS_H
#define FS_CALLERS_PROCESS_H

#include "model/base/buffer.h"

#include <sys/types.h>

struct program_name {
    char text[32];
};

struct process {
    pid_t id; /* by default the thread's own */
    pid_t parent;
    bool exiting;
    struct program_name name;
};

struct process process_of(pid_t thread);
bool process_descends_from(pid_t thread, pid_t ancestor);
/* Adds a pid_t for each child. */
void process_add_children(pid_t id, struct buffer *children);
/* The wait status that the process will have. Only for a thread that is exiting. */
int process_wait_status(pid_t thread);
/* Whether a signal that asks the thread to stop, such as Ctrl-C, waits for its call to return. */
bool process_is_interrupted(pid_t thread);

/* A process's descriptors on one file. */
struct descriptors {
    bool unknown;
    int readers; /* open only for reading */
    int writers;
    bool inheritable; /* a writer stays open across exec */
    bool is_output;   /* a writer is its standard output */
};

struct descriptors process_descriptors(pid_t id, uint64_t inode);
/*
 * Adds the uint64_t inode number of the pipe that is its standard output, and with `spare_ones`
 * those of the pipes that it can write through descriptors above the standard three.
 */
void process_add_output_pipes(pid_t id, bool spare_ones, struct buffer *pipes);

#endif
