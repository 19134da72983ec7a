/* Cytoscape's SIF: a line has a source, a type and any number of targets, or else one node. */
#include "formats/csv/read.h"
#include "formats/io/codec.h"

#include <errno.h>

/* Names may hold spaces if the file has a tab anywhere. Empty when no field is left. */
static struct span next_field(struct span *line, bool tabs)
{
    struct span field = {line->data, 0};
    while (field.size == 0 && line->size > 0)
        field = tabs ? text_trim(text_cut(line, '\t')) : text_word(line);
    return field;
}

static bool has_extension(struct span name, const char *extension)
{
    return name.size > strlen(extension) &&
           text_is(span_after(name, name.size - strlen(extension)), extension);
}

static bool is_usual_type(struct span field)
{
    static const char *const types[] = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (span_equal(field, span_of(types[i])))
            return true;
    }
    return false;
}

static bool is_named_sif(const char *name)
{
    return has_extension(codec_strip_name(name), ".sif");
}

bool sif_probe(const char *name, struct lines lines)
{
    if (is_named_sif(name))
        return true;
    bool tabs = text_has(lines.rest, '\t');
    if (!tabs && !text_has(lines.rest, ' '))
        return false;
    bool has_edge = false;
    for (struct span line; lines_next_filled(&lines, &line);) {
        if (line_is_spaced_comment(line))
            continue;
        next_field(&line, tabs);
        struct span type = next_field(&line, tabs);
        if (type.size > 0 && (!is_usual_type(type) || text_blank(line)))
            return false;
        has_edge |= type.size > 0;
    }
    return has_edge;
}

static bool read_line(struct csv_sheet *sheet, struct span line, uint64_t number, bool tabs,
                      struct row_maker *rows, struct error *err)
{
    struct span source = next_field(&line, tabs);
    struct span type = next_field(&line, tabs);
    if (type.size == 0) {
        cells_add_text(&sheet->lone_ids, source);
        buffer_add_char(&sheet->lone_ids, '\n');
    } else if (text_blank(line)) {
        return error_set(err, EINVAL,
                         "in SIF %s is an edge's type, and no target follows; add one, or give an "
                         "edge list another extension",
                         QUOTE(type.data, type.size));
    }
    for (struct span target; (target = next_field(&line, tabs)).size > 0;) {
        row_maker_add_cell(rows, source);
        row_maker_add_cell(rows, target);
        row_maker_add_cell(rows, type);
        row_maker_end_row(rows, number);
    }
    return true;
}

bool sif_read(struct csv_sheet *sheet, struct lines lines, struct error *err)
{
    bool tabs = text_has(lines.rest, '\t');
    sheet->dialect = is_named_sif(sheet->name) ? DIALECT_NAMED_SIF : DIALECT_GUESSED_SIF;
    struct row_maker rows = {0};
    struct skipped_lines comments = {0};
    bool ok = true;
    for (struct span line; ok && lines_next_filled(&lines, &line);) {
        if (line_is_spaced_comment(line))
            skipped_lines_add(&comments, lines.number);
        else
            ok = read_line(sheet, line, lines.number, tabs, &rows, err) ||
                 refusal_at(err, lines.number);
    }
    csv_sheet_tell_of_comments(sheet, comments);
    if (sheet->dialect == DIALECT_GUESSED_SIF)
        notice(sheet->options->notices,
               "%s: this is read as SIF, so a line is a source, a type and targets, or one node",
               sheet->name);
    buffer_add_text(&sheet->made_header, "source\ttarget\tinteraction");
    return row_maker_finish(&rows, ok, &sheet->table, err);
}
