/* Guesses what a text is that has no signature. The guess only words a refusal. */
#ifndef FORMATS_IMPORT_LIKENESS_H
#define FORMATS_IMPORT_LIKENESS_H

#include "model/base/buffer.h"

#define LIKE_PROSE "prose"
#define LIKE_CODE "source code"

/* The name of the graph format whose marks it has, or NULL. */
const char *likeness_to_graph(struct span text);
/* Such as LIKE_CODE or "a log"; NULL if it is like nothing known. */
const char *likeness_to_text(struct span text);
/* Whether the line is one of XNET's directives, which pass for comments in a table. */
bool likeness_is_directive(struct span line);

#endif
