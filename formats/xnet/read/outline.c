/* Groups the scan's runs into sections: reads directives and dictionaries, and counts rows. */
#include "formats/xnet/common/directive.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/common/quoting.h"
#include "formats/xnet/read/reader.h"
#include "model/base/number.h"

#include <errno.h>
#include <inttypes.h>

struct outliner {
    struct xnet *xnet;
    struct outline *outline;
    struct scan *scan;
    size_t next; /* run to read */
    size_t kept; /* runs of rows, moved to the front */
    bool seen[SECTION_ATTRIBUTE];
    struct buffer bytes;
    struct buffer label;
    struct directive directive;
};

/* The lines that follow a directive and its dictionary. */
struct body {
    struct run *runs;
    size_t run_count;
    uint64_t lines;
    uint64_t filled;
    uint64_t end_line; /* the first after them */
};

static struct run *peek(const struct outliner *in, enum run_kind kind)
{
    struct run *run = in->next < in->scan->count ? &in->scan->runs[in->next] : NULL;
    return run && run->kind == kind ? run : NULL;
}

static uint64_t next_offset(const struct outliner *in)
{
    return in->next < in->scan->count ? in->scan->runs[in->next].start : in->xnet->text->size;
}

static bool refuse(const struct outliner *in, uint64_t line, const char *why, struct error *err)
{
    error_set(err, EIO, "%s", why);
    return xnet_blame(in->xnet, line, err);
}

static void note(const struct outliner *in, enum quirk quirk, uint64_t line)
{
    xnet_quirks_note(&in->xnet->quirks, QUIRK_BIT(quirk), line);
}

static bool read_run(struct outliner *in, const struct run *run, struct error *err)
{
    return file_read_range(in->xnet->text, run->start, run->end, &in->bytes, err);
}

static bool read_directive(struct outliner *in, const struct run *run, struct error *err)
{
    buffer_free(&in->directive.storage);
    in->directive = (struct directive){0};
    if (!read_run(in, run, err))
        return false;
    struct span line = buffer_span(&in->bytes);
    if (in->xnet->section_count == 0) {
        in->xnet->legacy = !begins_in_any_case(trimmed(line), "#XNET");
        in->xnet->crlf = line.size >= 2 && memcmp(end_of(line) - 2, "\r\n", 2) == 0;
    }
    if (!xnet_read_directive(line, in->xnet->legacy, &in->directive, err))
        return xnet_blame(in->xnet, run->line, err);
    xnet_quirks_note(&in->xnet->quirks, in->directive.quirks, run->line);
    return true;
}

/* Why the directive cannot stand here, or NULL. */
static const char *misplacement(const struct outliner *in)
{
    const struct directive *directive = &in->directive;
    if (directive->kind == DIRECTIVE_BANNER)
        return in->xnet->section_count > 0 ? "#XNET is not the first directive; remove it" : NULL;
    if (directive->kind == DIRECTIVE_DICTIONARY)
        return in->xnet->legacy ? "legacy XNET has no dictionaries; remove this one"
                                : "this dictionary does not follow the header of a category; "
                                  "move it there";
    if (directive->kind == DIRECTIVE_VERTICES)
        return in->seen[SECTION_VERTICES] ? "a second #vertices section; keep only one" : NULL;
    if (directive->scope == SCOPE_GRAPH)
        return in->xnet->legacy ? "legacy XNET has no graph attributes; remove this #g" : NULL;
    if (!in->seen[SECTION_VERTICES])
        return "this section comes before #vertices; move it down";
    if (directive->kind == DIRECTIVE_EDGES)
        return in->seen[SECTION_EDGES] ? "a second #edges section; keep only one" : NULL;
    if (directive->scope == SCOPE_EDGES && !in->seen[SECTION_EDGES])
        return "this section comes before #edges; move it down";
    return NULL;
}

static bool apply_directive(struct outliner *in, struct section *section, struct error *err)
{
    const struct directive *directive = &in->directive;
    section->scope = directive->scope;
    switch (directive->kind) {
    case DIRECTIVE_BANNER:
        section->kind = SECTION_BANNER;
        break;
    case DIRECTIVE_VERTICES:
        section->kind = SECTION_VERTICES;
        section->type = (struct type){KIND_STRING, 1};
        in->outline->vertices = directive->count;
        break;
    case DIRECTIVE_EDGES:
        section->kind = SECTION_EDGES;
        section->type = (struct type){KIND_F64, 1};
        in->outline->directed = directive->directed;
        in->xnet->says_weighted = directive->weighted;
        break;
    default:
        section->kind = SECTION_ATTRIBUTE;
        section->type = directive->type;
        section->name = strndup(directive->name.data, directive->name.size);
        return section->name || error_memory(err);
    }
    in->seen[section->kind] = true;
    return true;
}

static bool read_entry(struct outliner *in, struct span line, struct dictionary *dictionary,
                       unsigned *quirks, struct error *err)
{
    struct span rest = line;
    struct span field = take_field(&rest);
    struct span label = trimmed(rest);
    int64_t code = 0;
    if (label.size == 0 || label.data[0] == '#' ||
        number_parse_i64(field.data, end_of(field), &code) != end_of(field) || code < INT32_MIN ||
        code > INT32_MAX)
        return error_set(err, EIO, "%s is not a dictionary entry; write a code, then a label",
                         QUOTE(line.data, line.size));
    if (!xnet_read_string(label, false, &in->label, &label, quirks, err))
        return false;
    struct span other_label;
    int32_t other_code;
    if (dictionary_label(dictionary, (int32_t)code, &other_label))
        return error_set(err, EIO, "code %" PRId64 " is in the dictionary twice; keep one", code);
    if (dictionary_code(dictionary, label, &other_code))
        return error_set(err, EIO, "the label %s is in the dictionary twice; keep one",
                         QUOTE(label.data, label.size));
    return dictionary_add(dictionary, (int32_t)code, label, err);
}

/* Takes up to `count` entries off the front of the run. */
static bool read_entries(struct outliner *in, struct run *run, struct dictionary *dictionary,
                         uint64_t count, struct error *err)
{
    if (!read_run(in, run, err))
        return false;
    struct span rest = buffer_span(&in->bytes);
    for (; run->lines > 0 && dictionary_count(dictionary) < count; run->lines--, run->line++) {
        unsigned quirks = 0;
        if (!read_entry(in, trimmed(take_line(&rest)), dictionary, &quirks, err))
            return xnet_blame(in->xnet, run->line, err);
        xnet_quirks_note(&in->xnet->quirks, quirks, run->line);
    }
    run->start = run->end - rest.size;
    in->next += run->lines == 0;
    return true;
}

static bool read_dictionary(struct outliner *in, struct section *section, struct error *err)
{
    const struct run *header = peek(in, RUN_DIRECTIVE);
    if (!header || in->xnet->legacy || !kind_has_labels(section->type.kind))
        return true;
    if (!read_directive(in, header, err))
        return false;
    if (in->directive.kind != DIRECTIVE_DICTIONARY)
        return true;
    if (in->directive.scope != section->scope || !is_word(in->directive.name, section->name))
        return refuse(in, header->line,
                      "this dictionary is not for the attribute above it; correct its header", err);
    in->next++;
    section->dictionary = dictionary_new(err);
    while (section->dictionary && dictionary_count(section->dictionary) < in->directive.count) {
        struct run *run = peek(in, RUN_ROWS);
        if (!run)
            return refuse(in, header->line,
                          "the dictionary has fewer entries than it says; correct the count", err);
        if (!read_entries(in, run, section->dictionary, in->directive.count, err))
            return false;
    }
    return section->dictionary;
}

static struct body take_body(struct outliner *in)
{
    const struct run *last = &in->scan->runs[in->next - 1];
    /* A dictionary's entries may have been taken off the front of the first run. */
    const struct run *first = peek(in, RUN_ROWS);
    struct body body = {&in->scan->runs[in->next],
                        .end_line = first ? first->line : last->line + last->lines};
    for (const struct run *run; (run = peek(in, RUN_ROWS)); in->next++) {
        body.run_count++;
        body.lines += run->lines;
        body.filled += run->lines - run->blanks;
    }
    body.end_line += body.lines;
    return body;
}

/* Skips comments and blank lines. False if it stops at a row. */
static bool skip_gap(struct outliner *in)
{
    for (;; in->next++) {
        in->xnet->has_comments |= peek(in, RUN_COMMENTS) != NULL;
        const struct run *rows = peek(in, RUN_ROWS);
        if (rows ? rows->blanks < rows->lines : !peek(in, RUN_COMMENTS))
            return !rows;
    }
}

/* Helios skips whatever follows a full legacy #v block, also beyond a comment. */
static void take_surplus(struct outliner *in, struct section *section, const struct body *body)
{
    if (!in->xnet->legacy || section->kind != SECTION_ATTRIBUTE || section->scope != SCOPE_NODES ||
        body->filled < in->outline->vertices)
        return;
    section->surplus = body->filled - in->outline->vertices;
    size_t after = in->next;
    for (; peek(in, RUN_ROWS) || peek(in, RUN_COMMENTS); in->next++) {
        const struct run *rows = peek(in, RUN_ROWS);
        if (rows && rows->blanks < rows->lines) {
            section->surplus += rows->lines - rows->blanks;
            after = in->next + 1;
        }
    }
    in->next = after;
    section->surplus_end = section->surplus > 0 ? next_offset(in) : 0;
    in->xnet->surplus += section->surplus;
}

static enum blank_lines blank_lines_of(const struct outliner *in, const struct section *section,
                                       const struct body *body)
{
    if (section->kind == SECTION_VERTICES) /* Helios reads a blank line as an empty name */
        return body->filled < in->outline->vertices ? BLANKS_ARE_ROWS : BLANKS_SKIPPED;
    if (section->kind == SECTION_EDGES || in->xnet->legacy)
        return BLANKS_SKIPPED;
    bool sets = section->type.kind == KIND_MULTICATEGORY ||
                section->type.kind == KIND_WEIGHTED_MULTICATEGORY;
    return sets ? BLANKS_ARE_ROWS : BLANKS_REFUSED;
}

static uint64_t rows_due(const struct outliner *in, const struct section *section,
                         const struct body *body)
{
    switch (section->kind) {
    case SECTION_BANNER:
        return 0;
    case SECTION_VERTICES:
        return in->xnet->legacy && body->filled > 0 ? in->outline->vertices : 0;
    case SECTION_EDGES:
        return body->filled;
    default:
        if (section->scope == SCOPE_GRAPH)
            return 1;
        return section->scope == SCOPE_NODES ? in->outline->vertices : in->outline->edges;
    }
}

static bool place_rows(struct outliner *in, struct section *section, const struct body *body,
                       uint64_t start, struct error *err)
{
    section->blanks = blank_lines_of(in, section, body);
    bool skipping = section->blanks == BLANKS_SKIPPED;
    uint64_t due = rows_due(in, section, body);
    if ((skipping ? body->filled : body->lines) < due) {
        error_set(err, EIO,
                  "this block ends at line %" PRIu64 " with %" PRIu64 " of its %" PRIu64
                  " values; add the rest",
                  body->end_line - 1, body->filled, due);
        return xnet_blame(in->xnet, section->line, err);
    }
    if (due > SLOTS_MAX)
        return refuse(in, section->line, "there are more edges than a graph can hold", err);
    if (section->kind == SECTION_EDGES)
        in->outline->edges = due;
    uint64_t row = 0;
    for (size_t i = 0; i < body->run_count; i++) {
        struct run run = body->runs[i];
        run.section = in->xnet->section_count - 1;
        run.first_row = row;
        row += run.lines - (skipping ? run.blanks : 0);
        in->scan->runs[in->kept++] = run;
    }
    return xnet_section_begin_rows(section, due, start, err);
}

static void note_quirks(const struct outliner *in, const struct section *section,
                        const struct body *body)
{
    bool legacy = in->xnet->legacy;
    if (section->kind == SECTION_EDGES && section->comment < section->end)
        note(in, QUIRK_COMMENT_AFTER_EDGES, body->end_line);
    if (section->slots > 0)
        return;
    if (section->kind == SECTION_VERTICES && legacy && body->lines > 0 && in->outline->vertices > 0)
        note(in, QUIRK_BLANK_LINE, section->line + 1);
    if (section->kind != SECTION_ATTRIBUTE || legacy)
        return;
    if (section->scope == SCOPE_NODES)
        note(in, QUIRK_NO_VERTICES, section->line);
    if (kind_has_labels(section->type.kind) && !section->dictionary && body->lines == 0 &&
        section->stanza < in->xnet->text->size)
        note(in, QUIRK_EMPTY_CATEGORY_BLOCK, section->line);
}

static bool read_section(struct outliner *in, struct error *err)
{
    const struct run header = in->scan->runs[in->next++];
    if (!read_directive(in, &header, err))
        return false;
    const char *why = misplacement(in);
    if (why)
        return refuse(in, header.line, why, err);
    struct section *section = xnet_add_section(in->xnet, err);
    if (!section)
        return false;
    *section = (struct section){.line = header.line, .start = header.start, .stanza = header.end};
    if (!apply_directive(in, section, err) || !read_dictionary(in, section, err))
        return false;
    uint64_t start = next_offset(in);
    struct body body = take_body(in);
    take_surplus(in, section, &body);
    section->comment = next_offset(in);
    if (!skip_gap(in))
        return refuse(in, body.end_line,
                      "a comment inside a block of values; move it between sections", err);
    section->end = next_offset(in);
    const struct run *stray = peek(in, RUN_DIRECTIVE);
    if (stray && body.lines == 0 && !read_directive(in, stray, err))
        return false;
    if (stray && body.lines == 0 && in->directive.kind == DIRECTIVE_DICTIONARY)
        return refuse(in, stray->line, misplacement(in), err);
    if (!place_rows(in, section, &body, start, err))
        return false;
    note_quirks(in, section, &body);
    return true;
}

static bool refuse_foreign_lines(const struct outliner *in, struct error *err)
{
    for (size_t i = 0; i < in->scan->count; i++) {
        const struct run *run = &in->scan->runs[i];
        if (run->kind == RUN_CONFLICT)
            return refuse(in, run->line, "a git conflict marker; resolve the merge first", err);
        if (run->kind == RUN_BINARY)
            return refuse(in, run->line, "a NUL byte, so the file is damaged; restore it", err);
    }
    return true;
}

static bool read_sections(struct outliner *in, struct error *err)
{
    if (!skip_gap(in))
        return refuse(in, in->scan->runs[in->next].line,
                      "text before the first directive; remove it, or start it with ##", err);
    uint64_t last_line = 1;
    if (in->scan->count > 0) {
        const struct run *last = &in->scan->runs[in->scan->count - 1];
        last_line = last->line + last->lines - 1;
    }
    while (in->next < in->scan->count) {
        if (!read_section(in, err))
            return false;
    }
    if (!in->seen[SECTION_VERTICES])
        return refuse(in, last_line, "the file ends with no #vertices section; add one", err);
    if (!in->seen[SECTION_EDGES] && !in->xnet->legacy)
        return refuse(in, last_line, "the file ends with no #edges section; add one", err);
    return true;
}

bool xnet_outline(struct xnet *xnet, struct scan *scan, struct outline *outline, struct error *err)
{
    struct outliner in = {.xnet = xnet, .outline = outline, .scan = scan};
    bool ok = refuse_foreign_lines(&in, err) && read_sections(&in, err);
    scan->count = in.kept;
    buffer_free(&in.bytes);
    buffer_free(&in.label);
    buffer_free(&in.directive.storage);
    return ok;
}
