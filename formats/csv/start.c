#include "formats/csv/start.h"

#include "formats/csv/heading.h"
#include "model/edit/table_text.h"

#include <errno.h>
#include <inttypes.h>

#define SEPARATORS "\t,;|"
#define TITLE_LINES_MAX 20
#define HEADER_LINES_MAX 16

struct search {
    enum scope scope;
    char separators[sizeof SEPARATORS]; /* those that the file may use */
    uint64_t first_skipped; /* a line above the table that is more than a plain comment */
    bool spaces;            /* and whether it may use these */
    struct buffer plain;
    struct table_start *start;
};

static bool has_comment_mark(struct span line)
{
    return span_starts_with(line, "#") || span_starts_with(line, "%");
}

bool csv_is_comment(struct span line)
{
    return has_comment_mark(line) && (line.size == 1 || line.data[1] == ' ' || line.data[1] == '#');
}

/* The next line, with those that its quotes draw in. */
static struct span next_row(struct lines lines)
{
    struct span row = {lines.rest.data, 0};
    struct span line;
    bool open = false;
    for (size_t i = 0; i < HEADER_LINES_MAX && (i == 0 || open) && lines_next(&lines, &line); i++) {
        for (size_t at = 0; at < line.size; at++)
            open ^= line.data[at] == '"';
        if (i == 0 || !open)
            row.size = (size_t)(line.data + line.size - row.data);
    }
    return row;
}

/* With tabs between the cells; empty if its quotes are not in order with this separator. */
static struct span split(struct search *search, struct span row, char separator)
{
    struct error ignored;
    search->plain.size = 0;
    bool ok = table_make_plain_from_raw((struct lines){.rest = row}, separator, NULL,
                                        &search->plain, &ignored);
    return ok && search->plain.size > 0 ? buffer_span(&search->plain) : span_of("");
}

static size_t filled_cells(struct span plain)
{
    size_t count = 0;
    while (plain.size > 0)
        count += !text_blank(text_cut(&plain, '\t'));
    return count;
}

static bool is_header(struct search *search, struct lines lines, char separator)
{
    struct table_start *start = search->start;
    *start = (struct table_start){lines, separator, .has_header = true};
    return csv_find_keys(split(search, next_row(lines), separator), search->scope, start->keys);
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
static bool find_titles(struct search *search, struct lines above)
{
    const struct table_start *start = search->start;
    size_t width = filled_cells(split(search, next_row(start->lines), start->separator));
    struct span line;
    while (above.number < start->lines.number && lines_next(&above, &line)) {
        size_t cells =
            has_comment_mark(line) ? 0 : filled_cells(split(search, line, start->separator));
        if (cells >= width && cells > 1)
            return false;
        if (cells > 0 && search->first_skipped == 0)
            search->first_skipped = above.number;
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
        bool amid_comments = has_comment_mark(line) && peek_filled(&below, &next) &&
                             (csv_is_comment(next) || is_header_somehow(search, below));
        if (!amid_comments && is_header_somehow(search, lines))
            return find_titles(search, top);
        titles += !has_comment_mark(line);
        lines_skip(&lines, 1);
    }
    return false;
}

static bool is_whole_number(struct span cell)
{
    cell = text_trim(cell);
    return cell.size > 0 && text_digits(cell) == cell.size;
}

static bool starts_with_numbers(struct span plain)
{
    struct span first = text_cut(&plain, '\t');
    return is_whole_number(first) && is_whole_number(text_cut(&plain, '\t'));
}

/* Of those that give two cells, and numbers in them if that is asked, the one that gives most. */
static char widest_separator(struct search *search, struct span row, bool numbers)
{
    char best = 0;
    size_t most = 1;
    for (const char *separator = search->separators; *separator && best != '\t'; separator++) {
        struct span plain = split(search, row, *separator);
        if (filled_cells(plain) > most && (!numbers || starts_with_numbers(plain))) {
            most = filled_cells(plain);
            best = *separator;
        }
    }
    struct span plain = split(search, row, ' ');
    if (!best && search->spaces && filled_cells(plain) > 1 &&
        (!numbers || starts_with_numbers(plain)))
        best = ' ';
    return best;
}

/* pandas and R leave the ids' column without a heading. */
static bool is_indexed_header(struct search *search, struct lines lines)
{
    for (const char *separator = search->separators; *separator; separator++) {
        struct span plain = split(search, next_row(lines), *separator);
        *search->start = (struct table_start){lines, *separator, .has_header = true};
        if (text_has(plain, '\t') && table_is_unnamed(text_cut(&plain, '\t')) && !text_blank(plain))
            return true;
    }
    return false;
}

static bool refuse_start(const struct search *search, struct span line, bool no_header,
                         struct error *err)
{
    if (search->scope == SCOPE_NODES)
        return error_set(err, EINVAL, "no column of %s is headed id; head the nodes' ids so",
                         QUOTE(line.data, line.size));
    return error_set(err, EINVAL, "this is no graph, and as an edge list %s %s",
                     QUOTE(line.data, line.size),
                     no_header ? "has only one cell; put a comma, semicolon or tab between the ends"
                               : "has no source and target; head the two ends so, or give "
                                 "--no-header if it is an edge");
}

static bool find_first_row(struct search *search, struct lines lines, bool no_header,
                           struct error *err)
{
    struct span line;
    search->first_skipped = 0;
    for (;; lines_skip(&lines, 1)) {
        if (!peek_filled(&lines, &line)) {
            error_set(err, EINVAL, "the table is empty; give it a header and rows");
            return refusal_at(err, 1);
        }
        if (no_header ? !csv_is_comment(line) : !has_comment_mark(line))
            break;
        if (!csv_is_comment(line) && search->first_skipped == 0)
            search->first_skipped = lines.number + 1;
    }
    if (!no_header && search->spaces && is_header(search, lines, ' '))
        return true;
    if (search->scope == SCOPE_NODES && is_indexed_header(search, lines))
        return true;
    *search->start = (struct table_start){.lines = lines, .keys = {0, 1}};
    if (search->scope == SCOPE_EDGES)
        search->start->separator = widest_separator(search, next_row(lines), !no_header);
    search->start->has_numbers = !no_header;
    return search->start->separator || refuse_start(search, line, no_header, err) ||
           refusal_at(err, lines.number + 1);
}

static void take_named_separator(struct search *search, struct lines *lines)
{
    struct span line;
    char separator;
    if (!peek_filled(lines, &line) || !table_names_separator(line, &separator))
        return;
    memcpy(search->separators, (char[]){separator, '\0'}, 2);
    search->spaces = false;
    lines_skip(lines, 1);
}

bool csv_find_start(const char *name, struct span text, enum scope scope,
                    const struct csv_options *options, struct table_start *start, struct error *err)
{
    struct search search = {scope, SEPARATORS, .spaces = true, .start = start};
    struct lines lines = {.rest = text};
    take_named_separator(&search, &lines);
    bool no_header = scope == SCOPE_EDGES && options->no_header;
    bool ok = (!no_header && find_header(&search, lines)) ||
              find_first_row(&search, lines, no_header, err);
    if (ok && search.first_skipped > 0)
        notice(options->notices,
               "%s:%" PRIu64 ": skipped what is above line %" PRIu64 ", where the table starts",
               name, search.first_skipped, start->lines.number + 1);
    ok = buffer_ok(&search.plain, err) && ok;
    buffer_free(&search.plain);
    return ok;
}
