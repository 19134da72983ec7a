#include "model/table/cells.h"

#include "model/base/bounds.h"
#include "model/base/parallel.h"

#include <errno.h>

#define STRIDE 64
#define SWAP_STEP ((size_t)1 << 20)

/* How a cell holds a quote. The first of these that fits the whole text is taken. */
enum quoting {
    QUOTES_DOUBLED,     /* "a ""b""", as RFC 4180 has it */
    QUOTES_BACKSLASHED, /* "a \"b\"", as R's write.table has it */
    QUOTES_LOOSE,       /* doubled, or else text: scripts write TSV without any quoting */
};

struct unquoting {
    const char *at;
    const char *end;
    struct cell_syntax syntax;
    enum quoting quoting;
    bool crlf;            /* line breaks inside cells then come as CRLF too */
    bool after_backslash; /* which has yet to escape something */
    uint64_t line;
    uint64_t breaks; /* inside the cells of this row */
    struct buffer *out;
    struct plain_rows *result;
};

bool line_has_comment_mark(struct span line)
{
    return span_starts_with(line, "#") || span_starts_with(line, "%");
}

bool line_is_spaced_comment(struct span line)
{
    return line_has_comment_mark(line) &&
           (line.size == 1 || line.data[1] == ' ' || line.data[1] == '#');
}

void skipped_lines_add(struct skipped_lines *skipped, uint64_t line)
{
    if (skipped->count++ == 0 || line < skipped->first)
        skipped->first = line;
}

size_t cells_count(struct span row)
{
    while (row.size > 0 && text_is_space(row.data[row.size - 1]))
        row.size--;
    return text_count(row, '\t') + 1;
}

static void put_content(struct unquoting *job, char c)
{
    const char *escape = c == '\t' ? "\\t" : c == '\n' ? "\\n" : c == '\r' ? "\\r" : NULL;
    if (job->syntax.escaped ? escape && job->after_backslash : c == '\\')
        buffer_add_char(job->out, '\\');
    if (escape)
        buffer_add_text(job->out, escape);
    else
        buffer_add_char(job->out, c);
    job->after_backslash = c == '\\' && !job->after_backslash;
}

/* \N is missing even where a backslash is text, so the cell from `start` on gets it back. */
static void restore_missing(struct buffer *out, size_t start)
{
    if (out->data && out->size == start + strlen("\\" MISSING_TEXT) &&
        span_starts_with(span_after(buffer_span(out), start), "\\" MISSING_TEXT)) {
        out->size = start;
        buffer_add_text(out, MISSING_TEXT);
    }
}

void cells_add_text(struct buffer *out, struct span text)
{
    struct unquoting job = {.out = out};
    size_t start = out->size;
    for (size_t i = 0; i < text.size; i++)
        put_content(&job, text.data[i]);
    restore_missing(out, start);
}

static bool next_is(const struct unquoting *job, char c)
{
    return job->at < job->end && *job->at == c;
}

static bool ends_cell(const struct unquoting *job, const char *at)
{
    return at == job->end || *at == job->syntax.separator || *at == '\n';
}

/* Where the cell ends if `quote` closes it, or NULL if more text follows. */
static const char *end_after_quote(const struct unquoting *job, const char *quote)
{
    const char *at = quote + 1;
    while (at < job->end && (*at == '\r' || (*at == ' ' && job->syntax.separator != ' ')))
        at++;
    return ends_cell(job, at) ? at : NULL;
}

static const char *next_quote(const struct unquoting *job, const char *from)
{
    return memchr(from, '"', (size_t)(job->end - from));
}

/* The quote that closes the cell at job->at, or NULL. */
static const char *closing_quote(const struct unquoting *job)
{
    const char *quote = next_quote(job, job->at + 1);
    if (job->quoting != QUOTES_BACKSLASHED) {
        while (quote && quote + 1 < job->end && quote[1] == '"')
            quote = next_quote(job, quote + 2);
        return quote;
    }
    /* R does not escape a backslash, so \" also closes a cell whose text ends in one. */
    const char *fallback = NULL;
    for (; quote && quote[-1] == '\\'; quote = next_quote(job, quote + 1))
        fallback = end_after_quote(job, quote) ? quote : fallback;
    return quote && end_after_quote(job, quote) ? quote : fallback;
}

static void copy_quoted_text(struct unquoting *job, const char *close)
{
    char before_quote = job->quoting == QUOTES_BACKSLASHED ? '\\' : '"';
    for (const char *at = job->at + 1; at < close; at++) {
        at += *at == before_quote && at + 1 < close && at[1] == '"';
        job->breaks += *at == '\n';
        if (!(*at == '\r' && job->crlf && at[1] == '\n'))
            put_content(job, *at);
    }
}

static void copy_bare_cell(struct unquoting *job)
{
    const char *start = job->at;
    bool needs_escapes = false;
    for (; !ends_cell(job, job->at); job->at++)
        needs_escapes |= *job->at == '\t' || (*job->at == '\\' && !job->syntax.escaped);
    struct span cell = {start, (size_t)(job->at - start)};
    if (job->syntax.padded)
        cell = text_trim(cell);
    if (!needs_escapes) {
        buffer_add(job->out, cell.data, cell.size);
        return;
    }
    while (cell.size > 0 && cell.data[cell.size - 1] == '\r')
        cell.size--;
    for (size_t i = 0; i < cell.size; i++)
        put_content(job, cell.data[i]);
}

static bool refuse_quotes(const struct unquoting *job, bool closes, struct error *err)
{
    error_set(err, EINVAL, "a cell opens with a quote %s; %s",
              closes ? "and goes on after it closes" : "that never closes",
              job->syntax.escaped ? "start it with \\\" if the quote is text"
                                  : "put the whole cell in quotes, and double those inside");
    err->incomplete = !closes;
    return refusal_at(err, job->line);
}

static bool copy_cell(struct unquoting *job, struct error *err)
{
    const char *start = job->at;
    job->after_backslash = false;
    /* In the tree's own text, a quote after a space is text. */
    while (next_is(job, ' ') && !(job->syntax.escaped && job->syntax.separator == '\t'))
        job->at++;
    if (next_is(job, '"')) {
        const char *close = closing_quote(job);
        const char *end = close ? end_after_quote(job, close) : NULL;
        if (end) {
            copy_quoted_text(job, close);
            job->at = end;
            return true;
        }
        if (job->quoting != QUOTES_LOOSE ||
            memchr(job->at, '\n', (size_t)((close ? close : job->end) - job->at)))
            return refuse_quotes(job, close, err);
    }
    if (job->syntax.separator != ' ')
        job->at = start;
    copy_bare_cell(job);
    return true;
}

static bool is_comment(struct span line, struct cell_syntax syntax)
{
    bool spaced = line_is_spaced_comment(line);
    bool unsplit = !text_has(line, syntax.separator);
    switch (syntax.comments) {
    case COMMENTS_SPACED_AND_UNSPLIT:
        return spaced && unsplit;
    case COMMENTS_SPACED:
        return spaced;
    case COMMENTS_SPACED_OR_UNSPLIT:
        return spaced || unsplit;
    default:
        return syntax.comments == COMMENTS_ALL;
    }
}

/* Before their quotes are looked at: one in a comment opens no cell. */
static void skip_comments(struct unquoting *job)
{
    struct lines lines = {.rest = {job->at, (size_t)(job->end - job->at)}};
    struct span line;
    while (line_has_comment_mark(lines.rest) && lines_next(&lines, &line) &&
           is_comment(line, job->syntax)) {
        buffer_add_char(job->out, '\n');
        job->at = lines.rest.data;
        skipped_lines_add(&job->result->comments, job->line++);
    }
}

/* Stops at the line feed that ends it. */
static bool copy_row(struct unquoting *job, struct error *err)
{
    job->result->start_with_quotes &= next_is(job, '"') || next_is(job, '\r') || next_is(job, '\n');
    for (;; job->at++) {
        size_t start = job->out->size;
        if (!copy_cell(job, err))
            return false;
        if (!job->syntax.escaped)
            restore_missing(job->out, start);
        if (job->at == job->end || *job->at == '\n')
            return true;
        buffer_add_char(job->out, '\t');
    }
}

static bool copy_rows(struct unquoting job, enum quoting quoting, struct error *err)
{
    job.quoting = quoting;
    job.out->size = 0;
    *job.result = (struct plain_rows){.start_with_quotes = true};
    while (job.at < job.end) {
        if (!copy_row(&job, err))
            return false;
        if (job.at == job.end || job.syntax.one_row)
            break;
        /* Blank lines make up for the breaks that became escapes. */
        for (uint64_t i = 0; i <= job.breaks; i++)
            buffer_add_char(job.out, '\n');
        job.at++;
        job.line += job.breaks + 1;
        job.breaks = 0;
        skip_comments(&job);
    }
    job.result->text = buffer_span(job.out);
    return true;
}

static bool has_text(struct span text, const char *part)
{
    return text_has(text, part[1]) && memmem(text.data, text.size, part, strlen(part));
}

static bool is_plain(struct span text, struct cell_syntax syntax)
{
    return syntax.separator == '\t' && !syntax.padded && !syntax.one_row && !text_has(text, '"') &&
           (syntax.escaped || !text_has(text, '\\')) && !has_text(text, "\n#") &&
           !has_text(text, "\n%");
}

/* Most tables have no quote, backslash, tab or comment, so only their separators must change. */
struct swapping {
    struct span text;
    char separator;
    char *out;
};

static struct span step_of(const struct swapping *job, size_t index)
{
    struct span rest = span_after(job->text, index * SWAP_STEP);
    return (struct span){rest.data, rest.size < SWAP_STEP ? rest.size : SWAP_STEP};
}

static bool step_is_bare(void *context, size_t index, struct error *err)
{
    (void)err;
    struct span step = step_of(context, index);
    /* With the byte before it, where the line of a comment would have ended. */
    step = (struct span){step.data - (index > 0), step.size + (index > 0)};
    return !text_has(step, '"') && !text_has(step, '\\') && !text_has(step, '\t') &&
           !has_text(step, "\n#") && !has_text(step, "\n%");
}

static bool swap_step(void *context, size_t index, struct error *err)
{
    (void)err;
    const struct swapping *job = context;
    struct span step = step_of(job, index);
    char *out = job->out + index * SWAP_STEP;
    char separator = job->separator;
    if (out != step.data) {
        memory_will_fill(out, step.size);
        memcpy(out, step.data, step.size);
    }
    size_t at = 0;
    /* A fixed length lets the compiler use vector instructions. */
    for (; step.size - at >= STRIDE; at += STRIDE)
        for (size_t i = 0; i < STRIDE; i++)
            out[at + i] = (char)(out[at + i] == separator ? '\t' : out[at + i]);
    for (; at < step.size; at++)
        out[at] = (char)(out[at] == separator ? '\t' : out[at]);
    return true;
}

bool cells_make_plain(struct lines lines, struct cell_syntax syntax, struct buffer *storage,
                      struct plain_rows *plain, struct error *err)
{
    struct span text = lines.rest;
    *plain = (struct plain_rows){.text = text};
    if (text.size == 0 || is_plain(text, syntax))
        return true;
    struct error ignored;
    struct swapping swapping = {text, syntax.separator, (char *)text.data};
    size_t steps = (text.size + SWAP_STEP - 1) / SWAP_STEP;
    bool bare = syntax.separator != ' ' && !syntax.padded && !syntax.one_row &&
                parallel_for(steps, step_is_bare, &swapping, &ignored);
    if (bare && syntax.may_overwrite)
        return parallel_for(steps, swap_step, &swapping, err);
    storage->size = 0;
    if (!buffer_room(storage, syntax.one_row ? 1 : text.size))
        return error_memory(err);
    if (bare) {
        plain->text.data = swapping.out = storage->data;
        storage->size = text.size;
        return parallel_for(steps, swap_step, &swapping, err);
    }
    struct span first = text_cut(&lines.rest, '\n');
    struct unquoting job = {.at = text.data,
                            .end = text.data + text.size,
                            .syntax = syntax,
                            .crlf = first.size > 0 && first.data[first.size - 1] == '\r',
                            .line = lines.number + 1,
                            .out = storage,
                            .result = plain};
    return (copy_rows(job, QUOTES_DOUBLED, err) ||
            (has_text(text, "\\\"") && copy_rows(job, QUOTES_BACKSLASHED, &ignored)) ||
            (syntax.separator == '\t' && copy_rows(job, QUOTES_LOOSE, err))) &&
           buffer_ok(storage, err);
}
