/* Whether a column holds numbers, and how its author writes them. */
#ifndef FORMATS_CSV_NUMERALS_H
#define FORMATS_CSV_NUMERALS_H

#include "formats/csv/sheet.h"

struct numerals {
    bool is_text;
    char decimal_mark; /* the other of . and , then groups thousands */
};

/* For the sheet's current column. Refuses numbers that could be read in two ways. */
MUST_CHECK bool numerals_survey(const struct sheet *sheet, const char *column,
                                struct numerals *numerals, struct error *err);
bool numerals_is_number(struct span cell); /* with either mark */
/* Such as NA, which in a column of numbers is no value. */
bool numerals_is_gap(struct span cell);
/* Writes the number as the tree does, in no more than its own bytes. Returns the end. */
char *numerals_rewrite(char *out, struct span cell, char decimal_mark);

#endif
