/*
 * What /proc says of the processes that call us. FUSE names a calling thread, or 0 for one in
 * another PID namespace. Each answer has a safe default for when /proc will not tell.
 */
#ifndef FS_PROCESS_H
#define FS_PROCESS_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct process {
    pid_t id; /* by default the thread's own */
    pid_t parent;
    bool exiting;
    char name[32];
};

struct process process_of(pid_t thread);
bool process_descends_from(pid_t thread, pid_t ancestor);
/* The signal that is ending the process, or 0. */
int process_fatal_signal(const struct process *process);

/* How many descriptors it has open for writing on a file with this inode number; -1 if unknown. */
int process_writers(pid_t id, uint64_t inode);
int process_readers(pid_t id, uint64_t inode); /* only for reading */
bool process_descendant_writes(pid_t id, uint64_t inode);

#endif
