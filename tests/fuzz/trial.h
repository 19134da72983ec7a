/* The promises that every source must keep, however it came about. */
#ifndef TESTS_FUZZ_TRIAL_H
#define TESTS_FUZZ_TRIAL_H

#include "fs/volume/volume.h"

#define SUBJECT "graph" /* the source under test, in the work folder */

/* NULL if it is refused. */
struct volume *open_source(const char *path, enum source_access access);
/* Whether it has few enough slots to be printed and saved for each input. */
bool is_small(const struct graph *graph);
/* Writing back the text of this file changes nothing. */
void require_write_back(struct volume *volume, const struct place *place, struct span text);
/* Takes over `edited`, which is NULL after a refusal. False if it is refused, now or then. */
bool commit_edit(struct volume *volume, struct graph *edited);
/* After a save: the subject must open, pass `check` and have that graph in that format. */
void require_subject_holds(const struct graph *graph, const struct format *format);
/* The same, but it need only have as many nodes and edges. */
void require_subject_counts(const struct graph *graph, const struct format *format);

/*
 * Opens, checks and prints the subject, and removes it. If it is sound, every file must print and
 * write back, and edits must be saved or refused whole. `input` decides which edits are tried.
 */
void try_subject(struct span input);
/* Removes the subject, and what the cache holds of it. */
void forget_subject(void);

#endif
