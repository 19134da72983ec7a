#include "model/edit/table_text.h"

#include <errno.h>

struct unquoting {
    const char *at;
    const char *end;
    char separator;
    bool raw;                 /* a backslash is text, and spaces may precede a quote */
    comment_test *is_comment; /* may be NULL */
    bool crlf;                /* line breaks inside cells then come as CRLF too */
    bool after_backslash;     /* which has yet to escape something */
    uint64_t line;
    uint64_t breaks; /* inside the cells of this row */
    struct buffer *out;
};

char table_separator(struct span header)
{
    size_t counts[2] = {0};
    bool quoted = false;
    for (size_t i = 0; i < header.size; i++) {
        char c = header.data[i];
        if (c == '\t')
            return c;
        quoted ^= c == '"';
        if (!quoted && (c == ',' || c == ';'))
            counts[c == ';']++;
    }
    if (counts[0] + counts[1] == 0)
        return '\t';
    return counts[1] > counts[0] ? ';' : ',';
}

bool table_names_separator(struct span line, char *separator)
{
    if (line.size != strlen("sep=,") || !span_starts_with(line, "sep="))
        return false;
    *separator = line.data[line.size - 1];
    return true;
}

static void put_content(struct unquoting *job, char c)
{
    const char *escape = c == '\t' ? "\\t" : c == '\n' ? "\\n" : c == '\r' ? "\\r" : NULL;
    if (job->raw ? c == '\\' : escape && job->after_backslash)
        buffer_add_char(job->out, '\\');
    if (escape)
        buffer_add_text(job->out, escape);
    else
        buffer_add_char(job->out, c);
    job->after_backslash = c == '\\' && !job->after_backslash;
}

static bool next_is(const struct unquoting *job, char c)
{
    return job->at < job->end && *job->at == c;
}

static bool at_cell_end(const struct unquoting *job)
{
    return job->at == job->end || *job->at == job->separator || *job->at == '\n';
}

static bool refuse_quotes(const struct unquoting *job, const char *problem, struct error *err)
{
    error_set(err, EINVAL, "a cell opens with a quote %s; %s", problem,
              job->raw ? "put the whole cell in quotes, and double those inside"
                       : "start it with \\\" if the quote is text");
    err->incomplete = job->at == job->end;
    return refusal_at(err, job->line);
}

static bool copy_quoted_cell(struct unquoting *job, struct error *err)
{
    for (job->at++;;) {
        if (job->at == job->end)
            return refuse_quotes(job, "that never closes", err);
        char c = *job->at++;
        if (c == '"' && !next_is(job, '"'))
            break;
        job->at += c == '"';
        job->breaks += c == '\n';
        if (!(c == '\r' && job->crlf && next_is(job, '\n')))
            put_content(job, c);
    }
    while (next_is(job, '\r') || (next_is(job, ' ') && job->separator != ' '))
        job->at++;
    return at_cell_end(job) || refuse_quotes(job, "and goes on after it closes", err);
}

static void copy_bare_cell(struct unquoting *job)
{
    const char *start = job->at;
    bool needs_escapes = false;
    for (; !at_cell_end(job); job->at++)
        needs_escapes |= *job->at == '\t' || (job->raw && *job->at == '\\');
    struct span cell = {start, (size_t)(job->at - start)};
    if (!needs_escapes) {
        buffer_add(job->out, cell.data, cell.size);
        return;
    }
    while (cell.size > 0 && cell.data[cell.size - 1] == '\r')
        cell.size--;
    for (size_t i = 0; i < cell.size; i++)
        put_content(job, cell.data[i]);
}

/* Scripts write TSV without any quoting, so there a quote that opens no cell is text. */
static bool copy_raw_cell(struct unquoting *job, struct error *err)
{
    struct unquoting before = *job;
    size_t written = job->out->size;
    while (next_is(job, ' '))
        job->at++;
    if (next_is(job, '"')) {
        if (copy_quoted_cell(job, err))
            return true;
        if (job->separator != '\t' || job->breaks > before.breaks)
            return false;
        job->out->size = written;
    }
    if (job->separator != ' ')
        *job = before;
    copy_bare_cell(job);
    return true;
}

static bool copy_cell(struct unquoting *job, struct error *err)
{
    job->after_backslash = false;
    if (job->raw)
        return copy_raw_cell(job, err);
    if (*job->at == '"')
        return copy_quoted_cell(job, err);
    copy_bare_cell(job);
    return true;
}

/* Before their quotes are looked at: one in a comment opens no cell. */
static void skip_comments(struct unquoting *job)
{
    struct lines lines = {.rest = {job->at, (size_t)(job->end - job->at)}};
    struct span line;
    while (job->is_comment && job->at < job->end && (*job->at == '#' || *job->at == '%') &&
           lines_next(&lines, &line) && job->is_comment(line, job->separator)) {
        buffer_add_text(job->out, TABLE_COMMENT "\n");
        job->at = lines.rest.data;
        job->line++;
    }
}

static bool copy_cells(struct unquoting *job, struct error *err)
{
    while (job->at < job->end) {
        if (!copy_cell(job, err))
            return false;
        if (job->at == job->end)
            break;
        if (*job->at++ != '\n') {
            buffer_add_char(job->out, '\t');
            continue;
        }
        /* Blank lines make up for the breaks that became escapes. */
        for (uint64_t i = 0; i <= job->breaks; i++)
            buffer_add_char(job->out, '\n');
        job->line += job->breaks + 1;
        job->breaks = 0;
        skip_comments(job);
    }
    return buffer_ok(job->out, err);
}

bool table_make_plain(struct span text, struct buffer *storage, struct span *plain,
                      struct error *err)
{
    *plain = text;
    struct lines lines = {.rest = text};
    struct span first;
    if (!lines_next_filled(&lines, &first))
        return true;
    struct unquoting job = {.at = text.data,
                            .end = text.data + text.size,
                            .separator = table_separator(first),
                            .line = 1,
                            .out = storage};
    job.crlf = first.data + first.size < job.end && first.data[first.size] == '\r';
    if (table_names_separator(first, &job.separator)) {
        job.at = lines.rest.data;
        for (; job.line <= lines.number; job.line++)
            buffer_add_char(storage, '\n');
    } else if (job.separator == '\t' && !text_has(text, '"')) {
        return true;
    }
    if (!copy_cells(&job, err))
        return false;
    *plain = buffer_span(storage);
    return true;
}

bool table_make_plain_from_raw(struct lines lines, char separator, comment_test *is_comment,
                               struct buffer *plain, struct error *err)
{
    struct span rest = lines.rest;
    struct span first = text_cut(&rest, '\n');
    struct unquoting job = {.at = lines.rest.data,
                            .end = lines.rest.data + lines.rest.size,
                            .separator = separator,
                            .raw = true,
                            .is_comment = is_comment,
                            .crlf = first.size > 0 && first.data[first.size - 1] == '\r',
                            .line = lines.number + 1,
                            .out = plain};
    return buffer_room(plain, lines.rest.size) ? copy_cells(&job, err) : error_memory(err);
}

bool table_is_unnamed(struct span heading)
{
    return text_blank(heading) || span_equal(heading, span_of("Unnamed: 0"));
}
