#include "model/table/numerals.h"

#include "model/base/lines.h"

#define MINUS_SIGN "\u2212" /* as Nordic spreadsheets write it */
#define GAP_WORD_SIZE_MAX 4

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
static bool take_group_mark(struct span *text, char mark)
{
    return take(text, mark == '.' ? ',' : '.') || take(text, '\'') ||
           (text->size > 0 && text->data[0] & 0x80 &&
            (take_text(text, "\u00a0") || take_text(text, "\u202f") || take_text(text, "\u2019")));
}

bool numerals_is_number(struct span text, char mark)
{
    if (!take(&text, '-'))
        take_text(&text, MINUS_SIGN);
    bool zero = text.size > 0 && text.data[0] == '0';
    size_t digits = take_digits(&text);
    if (zero && digits > 1)
        return false;
    bool may_group = !zero && digits > 0 && digits <= 3;
    while (may_group && take_group_mark(&text, mark)) {
        if (take_digits(&text) != 3)
            return false;
    }
    if (take(&text, mark) ? take_digits(&text) == 0 : digits == 0)
        return false;
    if (!take(&text, 'e') && !take(&text, 'E'))
        return text.size == 0;
    if (!take(&text, '-'))
        take(&text, '+');
    return take_digits(&text) > 0 && text.size == 0;
}

bool numerals_is_localized(struct span cell)
{
    for (size_t at = 0; at < cell.size; at++) {
        if (cell.data[at] == ',' || cell.data[at] == '\'' || cell.data[at] & 0x80)
            return true;
    }
    return false;
}

static bool is_one_of(struct span cell, const char *const *words)
{
    while (*words && !text_is(cell, *words))
        words++;
    return *words;
}

bool numerals_is_gap_word(struct span cell)
{
    /* The last is \N after Miller has escaped it. */
    static const char *const words[] = {"na",   "n/a", "#n/a",  "<na>", "null",
                                        "none", "-",   "\\\\n", NULL};
    return cell.size > 0 && cell.size <= GAP_WORD_SIZE_MAX && !is_digit(cell.data[cell.size - 1]) &&
           is_one_of(cell, words);
}

bool numerals_is_gap(struct span cell)
{
    return cell.size == 0 || text_is_missing(cell) || numerals_is_gap_word(cell);
}

static bool is_value_word(struct span cell)
{
    static const char *const words[] = {"true", "false",    "nan",       "inf",
                                        "-inf", "infinity", "-infinity", NULL};
    return cell.size > 0 && !is_digit(cell.data[cell.size - 1]) && is_one_of(cell, words);
}

char *numerals_rewrite(char *out, struct span cell, char mark)
{
    if (take_text(&cell, MINUS_SIGN))
        *out++ = '-';
    while (cell.size > 0) {
        if (take(&cell, mark)) {
            *out++ = '.';
        } else if (!take_group_mark(&cell, mark)) {
            *out++ = cell.data[0];
            cell = span_after(cell, 1);
        }
    }
    return out;
}

static void keep_first(struct sample *first, struct sample cell)
{
    if (cell.text.data && (!first->text.data || cell.line < first->line))
        *first = cell;
}

static void count_number(struct numerals_tally *tally, struct sample cell, bool fits_point,
                         bool fits_comma)
{
    bool localized = numerals_is_localized(cell.text);
    bool comma = localized && text_has(cell.text, ',');
    tally->localized |= localized;
    tally->numbers++;
    tally->sure_comma |= comma && fits_point != fits_comma;
    if (comma)
        keep_first(&tally->with_comma, cell);
    if (text_has(cell.text, '.'))
        keep_first(&tally->with_point, cell);
    if (fits_point != fits_comma)
        keep_first(fits_point ? &tally->needs_point : &tally->needs_comma, cell);
}

void numerals_count(struct numerals_tally *tally, struct sample cell)
{
    bool fits_point = numerals_is_number(cell.text, '.');
    /* After one such as 0.5, plain numbers have nothing more to tell. */
    if (fits_point && tally->needs_point.text.data && !numerals_is_localized(cell.text)) {
        tally->numbers++;
        return;
    }
    bool fits_comma = numerals_is_number(cell.text, ',');
    if (fits_point || fits_comma) {
        count_number(tally, cell, fits_point, fits_comma);
    } else if (is_value_word(cell.text)) {
        tally->numbers++;
    } else if (!numerals_is_gap(cell.text)) {
        tally->others++;
        keep_first(&tally->other, cell);
    }
}

void numerals_add_tally(struct numerals_tally *tally, const struct numerals_tally *more)
{
    tally->numbers += more->numbers;
    tally->others += more->others;
    tally->sure_comma |= more->sure_comma;
    tally->localized |= more->localized;
    keep_first(&tally->other, more->other);
    keep_first(&tally->with_comma, more->with_comma);
    keep_first(&tally->with_point, more->with_point);
    keep_first(&tally->needs_comma, more->needs_comma);
    keep_first(&tally->needs_point, more->needs_point);
}

/* Spreadsheets separate with semicolons where the comma marks decimals. */
char numerals_likely_mark(const struct numerals_tally *tally, char separator)
{
    bool semicolons = separator == ';';
    bool points = tally->with_point.text.data;
    bool fits_point = !tally->needs_comma.text.data;
    bool fits_comma = !tally->needs_point.text.data;
    if (!tally->with_comma.text.data)
        return semicolons && points && fits_point && fits_comma ? '\0' : '.';
    if (!fits_comma)
        return points || !fits_point ? '.' : '\0';
    return semicolons && !(points && fits_point) ? ',' : '\0';
}
