/* Printing the differences between two graphs: as lines for people, as counts, or as JSON. */
#ifndef TOOLS_COMMANDS_DIFF_OUTPUT_H
#define TOOLS_COMMANDS_DIFF_OUTPUT_H

#include "model/diff/diff.h"

enum diff_style {
    DIFF_LINES,
    DIFF_TERMINAL_LINES, /* long values are shortened */
    DIFF_COLOURED_LINES, /* the same, in colour */
    DIFF_STAT,
    DIFF_JSON,
};

/* To standard output. */
MUST_CHECK bool diff_print(const struct match *match, const char *key, double tolerance,
                           enum diff_style style, bool *differs, struct error *err);

#endif
