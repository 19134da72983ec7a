/* Recognises numbers such as 1.234,5 and 1,234.5. The mark is the . or , before the fraction. */
#ifndef MODEL_TABLE_NUMERALS_H
#define MODEL_TABLE_NUMERALS_H

#include "model/base/buffer.h"

/* These take a cell without spaces around it. 007 and +1 are text: a number would lose part. */
bool numerals_is_number(struct span cell, char mark);
/* Whether it has a character that only other locales' numbers have, such as a comma. */
bool numerals_is_localized(struct span cell);
/* A word such as NA, which in a column of numbers is no value. */
bool numerals_is_gap_word(struct span cell);
/* Such a word, \N, or nothing. */
bool numerals_is_gap(struct span cell);
/* Writes a number as the tree does, in no more than its own bytes. Returns the end. */
char *numerals_rewrite(char *out, struct span cell, char mark);

/* The first cell of some kind in a column. */
struct sample {
    struct span text; /* NULL data if there is none */
    uint32_t line;
};

/* What a column's cells say about its numbers. Starts as {0}. */
struct numerals_tally {
    size_t numbers;  /* also true, false, nan and inf */
    size_t others;   /* gaps are neither */
    bool sure_comma; /* some comma can be read in one way only */
    bool localized;  /* some number has a mark or a sign that the tree does not write */
    struct sample other;
    struct sample with_comma;
    struct sample with_point;
    struct sample needs_comma; /* a number that cannot be read with a decimal point */
    struct sample needs_point;
};

void numerals_count(struct numerals_tally *tally, struct sample cell);
void numerals_add_tally(struct numerals_tally *tally, const struct numerals_tally *more);
/* The mark, given the table's separator; 0 if the numbers could be read in two ways. */
char numerals_likely_mark(const struct numerals_tally *tally, char separator);

#endif
