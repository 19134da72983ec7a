/* What people give us that is no graph, refused by saying what it is. */
#ifndef FORMATS_NOT_A_GRAPH_H
#define FORMATS_NOT_A_GRAPH_H

#include "model/base/buffer.h"

#include <sys/types.h>

/* These set `err` and return false. */
bool foreign_refuse_content(struct span head, const char *name, struct error *err);
bool foreign_refuse_type(mode_t mode, const char *name, struct error *err);

/* Refuses what is known to be something else than a table of text. */
MUST_CHECK bool foreign_check_table(struct span head, const char *name, struct error *err);

#endif
