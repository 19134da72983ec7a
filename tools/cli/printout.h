/* Long output about a graph, made printable and written in large pieces. */
#ifndef TOOLS_CLI_PRINTOUT_H
#define TOOLS_CLI_PRINTOUT_H

#include "model/base/printable.h"

/* Starts as {.style = ...}. Add to `text`, and free that at the end. */
struct printout {
    enum printable_style style;
    struct buffer text;
    size_t printable; /* how much of it has been made so */
};

/* Adds a control sequence of our own, which is written as it is. */
void printout_colour(struct printout *printout, const char *code);
/* To standard output, if much has gathered or this is the `last` call. */
MUST_CHECK bool printout_flush(struct printout *printout, bool last, struct error *err);

#endif
