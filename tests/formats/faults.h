/* Makes allocations and system calls fail, through the linker's --wrap. */
#ifndef TESTS_FORMATS_FAULTS_H
#define TESTS_FORMATS_FAULTS_H

#include <stdbool.h>

/* Starts as {0}, where every call goes through. */
struct faults {
    long nth;              /* this call fails, counted from 1 */
    const char *only;      /* if set, only calls of this function are counted */
    bool and_later;        /* every call after the nth fails too */
    void (*instead)(void); /* if set, it runs before the nth call, which then goes through */
    bool plain_filesystem; /* no O_TMPFILE, no flags for rename, no copy_file_range */
    bool short_transfers;  /* reads and writes move half of what was asked */
};

void faults_start(struct faults faults);
/* Returns the name of the nth call, or NULL if there were fewer. */
const char *faults_stop(void);

#endif
