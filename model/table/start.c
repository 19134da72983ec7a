#include "model/table/start.h"

#include "model/table/headings.h"

#include <inttypes.h>

#define SEPARATORS "\t,;|"

struct search {
    const struct table_options *options;
    char separators[sizeof SEPARATORS]; /* those that the file may use */
    bool spaces;                        /* and whether it may use these */
    struct buffer plain;
    struct table_start *start;
};

/* The next row, with tabs between its cells; empty if its quotes do not fit this separator. */
static struct span split(struct search *search, struct lines lines, char separator)
{
    struct lines after = lines;
    lines_skip(&after, HEADER_LINES_MAX);
    lines.rest.size -= after.rest.size;
    struct cell_syntax syntax = {separator, search->options->escaped, .one_row = true};
    struct plain_rows plain;
    struct error ignored;
    struct span row = span_of("");
    if (cells_make_plain(lines, syntax, &search->plain, &plain, &ignored))
        lines_next(&(struct lines){.rest = plain.text}, &row);
    return row;
}

static size_t filled_cells(struct span plain)
{
    size_t count = 0;
    while (plain.size > 0)
        count += !text_blank(text_cut(&plain, '\t'));
    return count;
}

static void start_at(struct search *search, struct lines lines, char separator, bool has_header)
{
    const struct table_options *options = search->options;
    *search->start = (struct table_start){
        lines, {separator, options->escaped, .comments = options->comments}, has_header, {0, 1}};
}

static bool is_header(struct search *search, struct lines lines, char separator)
{
    const struct table_options *options = search->options;
    start_at(search, lines, separator, true);
    return options->find_keys(options->context, split(search, lines, separator),
                              search->start->keys);
}

static bool is_header_somehow(struct search *search, struct lines lines)
{
    for (const char *separator = search->separators; *separator; separator++) {
        if (is_header(search, lines, *separator))
            return true;
    }
    return false;
}

/* Leaves `lines` before the line that it gives. */
static bool peek_filled(struct lines *lines, struct span *line)
{
    for (struct lines after = *lines; lines_next(&after, line); *lines = after) {
        if (!text_blank(*line))
            return true;
    }
    return false;
}

/* A line as wide as the header might be a row, or the real header. */
static bool has_only_titles(struct search *search, struct lines above)
{
    const struct table_start *start = search->start;
    char separator = start->syntax.separator;
    size_t width = filled_cells(split(search, start->lines, separator));
    struct span line;
    while (above.number < start->lines.number && lines_next(&above, &line)) {
        size_t cells = line_has_comment_mark(line)
                           ? 0
                           : filled_cells(split(search, (struct lines){.rest = line}, separator));
        if (cells >= width && (cells > 1 || search->options->keeps_rows))
            return false;
    }
    return true;
}

static bool find_header(struct search *search, struct lines top)
{
    struct lines lines = top;
    struct span line;
    for (size_t titles = 0; titles < TITLE_LINES_MAX && peek_filled(&lines, &line);) {
        /* Of a comment, only the last can head the rows: "# FromNodeId ToNodeId". */
        struct lines below = lines;
        struct span next = span_of("");
        lines_skip(&below, 1);
        bool amid_comments = line_has_comment_mark(line) && peek_filled(&below, &next) &&
                             (line_is_spaced_comment(next) || is_header_somehow(search, below));
        if (!amid_comments && is_header_somehow(search, lines))
            return has_only_titles(search, top);
        titles += !line_has_comment_mark(line);
        lines_skip(&lines, 1);
    }
    return false;
}

static bool starts_with_numbers(struct span plain)
{
    struct span first = text_cut(&plain, '\t');
    return text_is_digits(text_trim(first)) && text_is_digits(text_trim(text_cut(&plain, '\t')));
}

/* Of those that give two cells, and numbers in them if that is asked, the one that gives most. */
static char widest_separator(struct search *search, struct lines lines, bool numbers)
{
    char best = 0;
    size_t most = 1;
    for (const char *separator = search->separators; *separator && best != '\t'; separator++) {
        struct span plain = split(search, lines, *separator);
        if (filled_cells(plain) > most && (!numbers || starts_with_numbers(plain))) {
            most = filled_cells(plain);
            best = *separator;
        }
    }
    struct span plain = split(search, lines, ' ');
    if (!best && search->spaces && filled_cells(plain) > 1 &&
        (!numbers || starts_with_numbers(plain)))
        best = ' ';
    return best;
}

/* pandas and R leave the ids' column without a heading. */
static bool is_indexed_header(struct search *search, struct lines lines)
{
    for (const char *separator = search->separators; *separator; separator++) {
        struct span plain = split(search, lines, *separator);
        start_at(search, lines, *separator, true);
        if (text_has(plain, '\t') && heading_is_unnamed(text_cut(&plain, '\t')) &&
            !text_blank(plain))
            return true;
    }
    return false;
}

static bool is_bare_row(struct search *search, struct lines lines, bool numbers)
{
    start_at(search, lines, widest_separator(search, lines, numbers), false);
    if (numbers)
        search->start->syntax.comments = COMMENTS_ALL;
    return search->start->syntax.separator;
}

/* Passes over titles, which have one cell. Spaces part cells only if nothing else does. */
static bool find_any_header(struct search *search, struct lines lines)
{
    struct lines below = lines;
    struct span line;
    for (size_t titles = 0; titles < TITLE_LINES_MAX && peek_filled(&below, &line); titles++) {
        char separator = widest_separator(search, below, false);
        if (is_indexed_header(search, below) && (!separator || separator == ' '))
            return true;
        if (separator && separator != ' ' && !line_is_spaced_comment(line)) {
            start_at(search, below, separator, true);
            return true;
        }
        lines_skip(&below, 1);
    }
    start_at(search, lines, ' ', true);
    return widest_separator(search, lines, false) == ' ';
}

/* For a table whose header has spaces between its cells or names no keys, or that has none. */
static bool find_first_row(struct search *search, struct lines lines, struct error *err)
{
    const struct table_options *options = search->options;
    enum header_rule rule = options->header;
    struct span line;
    for (;; lines_skip(&lines, 1)) {
        if (!peek_filled(&lines, &line))
            return options->refuse_header(options->context, span_of(""), err);
        if (rule == HEADER_NONE ? !line_is_spaced_comment(line) : !line_has_comment_mark(line))
            break;
    }
    bool spaces =
        search->spaces && (!options->any_header || widest_separator(search, lines, false) == ' ');
    if ((rule != HEADER_NONE && spaces && is_header(search, lines, ' ')) ||
        (rule == HEADER_OR_INDEX && is_indexed_header(search, lines)) ||
        (rule == HEADER_OR_NUMBERS && is_bare_row(search, lines, true)) ||
        (rule == HEADER_NONE && is_bare_row(search, lines, false)) ||
        (options->any_header && find_any_header(search, lines)))
        return true;
    options->refuse_header(options->context, line, err);
    return refusal_at(err, lines.number + 1);
}

/* Excel's way: a first line such as "sep=;". */
static void take_named_separator(struct search *search, struct lines *lines)
{
    struct span line;
    if (!peek_filled(lines, &line) || line.size != strlen("sep=,") ||
        !span_starts_with(line, "sep="))
        return;
    memcpy(search->separators, (char[]){line.data[line.size - 1], '\0'}, 2);
    search->spaces = false;
    lines_skip(lines, 1);
}

/* Adapts the syntax to what the first row shows. */
static void settle_syntax(struct search *search)
{
    const struct table_options *options = search->options;
    struct cell_syntax *syntax = &search->start->syntax;
    struct span first = split(search, search->start->lines, syntax->separator);
    /* The tree's own header has a space there if a name starts with one. */
    syntax->padded = span_starts_with(cells_at(first, 1), " ") &&
                     !(syntax->escaped && syntax->separator == '\t');
    if (options->keeps_rows && (options->text_ids || search->start->keys[0] > 0))
        syntax->comments = cells_count(first) > 1 ? COMMENTS_SPACED_AND_UNSPLIT : COMMENTS_NONE;
}

static void tell_of_titles(struct search *search, struct lines above)
{
    const struct table_start *start = search->start;
    struct span line;
    while (above.number < start->lines.number && lines_next(&above, &line)) {
        if (!line_has_comment_mark(line) &&
            text_blank(split(search, (struct lines){.rest = line}, start->syntax.separator)))
            continue;
        notice(search->options->notices,
               "%s:%" PRIu64 ": skipped what is above line %" PRIu64 ", where the table starts",
               search->options->name, above.number, start->lines.number + 1);
        return;
    }
}

bool table_find_start(struct lines lines, const struct table_options *options,
                      struct table_start *start, struct error *err)
{
    struct search search = {options, SEPARATORS, .spaces = true, .start = start};
    take_named_separator(&search, &lines);
    bool ok = (options->header != HEADER_NONE && find_header(&search, lines)) ||
              find_first_row(&search, lines, err);
    if (ok) {
        settle_syntax(&search);
        tell_of_titles(&search, lines);
    }
    ok = buffer_ok(&search.plain, err) && ok;
    buffer_free(&search.plain);
    return ok;
}
