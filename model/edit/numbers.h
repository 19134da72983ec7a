/*
 * Decides whether a column's numbers use a decimal point or comma, and rewrites them with a point.
 */
#ifndef MODEL_EDIT_NUMBERS_H
#define MODEL_EDIT_NUMBERS_H

#include "model/edit/fill.h"
#include "model/table/numerals.h"

/* Starts with the first two set and the rest 0. The source must have an origin. */
struct number_column {
    struct entry_source source;
    const char *name;
    struct numerals_tally tally;
    char mark;
};

MUST_CHECK bool numbers_survey(struct number_column *column, uint64_t slots, struct error *err);
/* Refuses numbers that could be read in two ways, and gives a notice of a guess. */
MUST_CHECK bool numbers_choose_mark(struct number_column *column, struct error *err);
/* The first cell that is neither a gap nor a number, with the mark if that is chosen. */
struct sample numbers_first_misfit(const struct number_column *column);
/* Borrows `column`. Cells that are no numbers stay as they are. */
struct entry_source numbers_rewritten(const struct number_column *column);

#endif
