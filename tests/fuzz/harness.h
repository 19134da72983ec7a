/* What all fuzz targets share: reporting a finding, and a folder to work in. */
#ifndef TESTS_FUZZ_HARNESS_H
#define TESTS_FUZZ_HARNESS_H

#include "formats/io/folder.h"

/* Prints the message and aborts. */
_Noreturn void finding(const char *format, ...) PRINTF_LIKE(1, 2);

/* Whether to say what is refused and what is edited: HELIOSFS_FUZZ_TRACE is set. */
bool tracing(void);

/* Any call may be given this. */
extern struct error failure;
#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : finding("%s:%d: %s", __FILE__, __LINE__, failure.message))
/* `failure` must blame the input, in one line that is safe to show on a terminal. */
void require_refusal(void);
extern const struct notices checked_notices; /* the same for each notice */
void require_same_text(struct span wanted, struct span got, const char *what);

/* The working directory from the first call on: a new one in $TMPDIR, removed at exit. */
const struct folder *work_folder(void);
/* Makes the directories above `path`, which is in the work folder. */
void work_write(const char *path, struct span content);
void work_remove(const char *path);

#endif
