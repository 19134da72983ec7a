#include "formats/csv/numerals.h"

#include "model/lines.h"

#include <errno.h>
#include <inttypes.h>

#define NO_ROW SIZE_MAX
#define MINUS_SIGN "\u2212" /* as Nordic spreadsheets write it */

struct tally {
    size_t numbers;
    size_t others;
    bool fits_point; /* every number can be read with a decimal point */
    bool fits_comma;
    bool sure_comma; /* some comma can be read in one way only */
    size_t first_other;
    size_t first_comma;
    size_t first_point;
};

static size_t take_digits(struct span *text)
{
    size_t count = text_digits(*text);
    *text = span_after(*text, count);
    return count;
}

static bool take(struct span *text, char c)
{
    bool found = text->size > 0 && text->data[0] == c;
    *text = span_after(*text, found);
    return found;
}

static bool take_text(struct span *text, const char *word)
{
    bool found = span_starts_with(*text, word);
    *text = span_after(*text, found ? strlen(word) : 0);
    return found;
}

/* No-break spaces as in France, and apostrophes as in Switzerland. A plain space parts words. */
static bool take_group_mark(struct span *text, char decimal_mark)
{
    return take(text, decimal_mark == '.' ? ',' : '.') || take(text, '\'') ||
           (text->size > 0 && text->data[0] & 0x80 &&
            (take_text(text, "\u00a0") || take_text(text, "\u202f") || take_text(text, "\u2019")));
}

/* 007 and +1 are not: they would lose something. */
static bool is_number(struct span text, char decimal_mark)
{
    if (!take(&text, '-'))
        take_text(&text, MINUS_SIGN);
    bool zero = text.size > 0 && text.data[0] == '0';
    size_t digits = take_digits(&text);
    if (zero && digits > 1)
        return false;
    bool may_group = !zero && digits > 0 && digits <= 3;
    while (may_group && take_group_mark(&text, decimal_mark)) {
        if (take_digits(&text) != 3)
            return false;
    }
    if (take(&text, decimal_mark) ? take_digits(&text) == 0 : digits == 0)
        return false;
    if (!take(&text, 'e') && !take(&text, 'E'))
        return text.size == 0;
    if (!take(&text, '-'))
        take(&text, '+');
    return take_digits(&text) > 0 && text.size == 0;
}

bool numerals_is_number(struct span cell)
{
    return is_number(cell, '.') || is_number(cell, ',');
}

static bool is_one_of(struct span cell, const char *const *words)
{
    while (*words && !text_is(cell, *words))
        words++;
    return *words;
}

bool numerals_is_gap(struct span cell)
{
    static const char *const gaps[] = {"",     "na",   "n/a",         "#n/a", "<na>",
                                       "null", "none", SHEET_MISSING, "-",    NULL};
    return (cell.size == 0 || cell.data[0] < '0' || cell.data[0] > '9') && is_one_of(cell, gaps);
}

static bool is_value_word(struct span cell)
{
    static const char *const words[] = {"true", "false",    "nan",       "inf",
                                        "-inf", "infinity", "-infinity", NULL};
    return is_one_of(cell, words);
}

static void count_cell(struct tally *tally, struct span cell, size_t row)
{
    bool with_point = is_number(cell, '.');
    bool with_comma = is_number(cell, ',');
    if (with_point || with_comma) {
        tally->numbers++;
        tally->fits_point &= with_point;
        tally->fits_comma &= with_comma;
        tally->sure_comma |= with_point != with_comma && text_has(cell, ',');
        if (tally->first_comma == NO_ROW && text_has(cell, ','))
            tally->first_comma = row;
        if (tally->first_point == NO_ROW && text_has(cell, '.'))
            tally->first_point = row;
    } else if (is_value_word(cell)) {
        tally->numbers++;
    } else if (!numerals_is_gap(cell) && tally->others++ == 0) {
        tally->first_other = row;
    }
}

static void tell_why_text(const struct sheet *sheet, const char *column, size_t row)
{
    struct span cell = sheet_cell(sheet, row);
    notice(sheet->options->notices, "%s:%" PRIu32 ": column %s is kept as text, because of %s",
           sheet->name, sheet->rows[row].line, QUOTE(column, strlen(column)),
           QUOTE(cell.data, cell.size));
}

static void tell_of_comma(const struct sheet *sheet, const char *column, size_t row, char mark)
{
    struct span cell = sheet_cell(sheet, row);
    notice(sheet->options->notices,
           "%s:%" PRIu32 ": column %s: the comma in %s is taken to mark %s; if not, give --decimal",
           sheet->name, sheet->rows[row].line, QUOTE(column, strlen(column)),
           QUOTE(cell.data, cell.size), mark == ',' ? "a fraction" : "thousands");
}

static bool refuse_mark(const struct sheet *sheet, const char *column, size_t row,
                        struct error *err)
{
    struct span cell = sheet_cell(sheet, row);
    error_set(err, EINVAL,
              "column %s: %s could be read in more than one way; give --decimal . or --decimal , "
              "for the mark before a fraction",
              QUOTE(column, strlen(column)), QUOTE(cell.data, cell.size));
    return sheet_refuse(sheet, sheet->rows[row].line, err);
}

/* Spreadsheets separate with semicolons where the comma marks decimals. 0 if it is not clear. */
static char likely_mark(const struct sheet *sheet, const struct tally *tally)
{
    bool semicolons = sheet->separator == ';';
    bool commas = tally->first_comma != NO_ROW;
    bool points = tally->first_point != NO_ROW;
    if (!commas)
        return semicolons && points && tally->fits_point && tally->fits_comma ? '\0' : '.';
    if (!tally->fits_comma)
        return points || !tally->fits_point ? '.' : '\0';
    return semicolons && !(points && tally->fits_point) ? ',' : '\0';
}

bool numerals_survey(const struct sheet *sheet, const char *column, struct numerals *numerals,
                     struct error *err)
{
    struct tally tally = {0, 0, true, true, false, NO_ROW, NO_ROW, NO_ROW};
    for (size_t row = 0; row < sheet->row_count; row++)
        count_cell(&tally, text_trim(sheet_cell(sheet, row)), row);
    *numerals = (struct numerals){.is_text = tally.others > 0 || tally.numbers == 0};
    if (tally.others > 0 && tally.numbers >= tally.others)
        tell_why_text(sheet, column, tally.first_other);
    if (numerals->is_text)
        return true;

    size_t marked = tally.first_comma != NO_ROW ? tally.first_comma : tally.first_point;
    numerals->decimal_mark = sheet->options->decimal_mark;
    if (!numerals->decimal_mark && !(numerals->decimal_mark = likely_mark(sheet, &tally)))
        return refuse_mark(sheet, column, marked, err);
    numerals->is_text = !(numerals->decimal_mark == '.' ? tally.fits_point : tally.fits_comma);
    if (!numerals->is_text && !sheet->options->decimal_mark && tally.first_comma != NO_ROW &&
        !tally.sure_comma)
        tell_of_comma(sheet, column, marked, numerals->decimal_mark);
    for (size_t row = 0; numerals->is_text && row < sheet->row_count; row++) {
        struct span cell = text_trim(sheet_cell(sheet, row));
        if (!is_number(cell, numerals->decimal_mark) && !is_value_word(cell) &&
            !numerals_is_gap(cell)) {
            tell_why_text(sheet, column, row);
            break;
        }
    }
    return true;
}

char *numerals_rewrite(char *out, struct span cell, char decimal_mark)
{
    if (take_text(&cell, MINUS_SIGN))
        *out++ = '-';
    while (cell.size > 0) {
        if (take(&cell, decimal_mark)) {
            *out++ = '.';
        } else if (!take_group_mark(&cell, decimal_mark)) {
            *out++ = cell.data[0];
            cell = span_after(cell, 1);
        }
    }
    return out;
}
