/* Recognizes files that people mistake for graphs, so that a refusal can say what they are. */
#ifndef FORMATS_NOT_A_GRAPH_H
#define FORMATS_NOT_A_GRAPH_H

#include "model/base/buffer.h"

/* Whether it has bytes that no text has. */
bool not_a_graph_is_binary(struct span head);
/*
 * For a file that is empty, has a signature or has a NUL byte. Sets `err` and returns false.
 * `openable` names the formats that would do.
 */
bool not_a_graph_refuse(struct span head, const char *name, const char *openable,
                        struct error *err);
/* Fails if `head` is the start of something known to be no table of text. */
MUST_CHECK bool not_a_graph_check_table(struct span head, const char *name, struct error *err);

#endif
