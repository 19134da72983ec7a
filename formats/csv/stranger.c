/* Words the refusal of a file that was opened, and is no edge list. */
#include "formats/csv/strict.h"

#include "formats/import/likeness.h"
#include "model/table/key_columns.h"

#include <errno.h>

#define UNUSUAL                                                                                    \
    "if it is an unusual edge list, `heliosfs convert` has options for it, such as --source, "     \
    "--target and --no-header"
#define ALL_THE_SAME "if it is an edge list all the same, `heliosfs convert` reads it"

static bool find_ids(const void *context, struct span row, size_t keys[2])
{
    (void)context;
    return cells_count(row) > 1 && !text_has(row, '{') && !text_has(row, '"') &&
           key_column_of_ids(row, &keys[0]);
}

static bool no_header(const void *context, struct span line, struct error *err)
{
    (void)context, (void)line;
    return error_set(err, EINVAL, "no header");
}

static bool is_node_table(struct span text)
{
    struct table_options options = {
        .header = HEADER_WITH_KEYS, .find_keys = find_ids, .refuse_header = no_header};
    struct table_start start;
    return table_find_start((struct lines){.rest = text}, &options, &start, &(struct error){0}) &&
           start.syntax.separator != ' ' && start.lines.number == 0;
}

static bool is_written(struct span text)
{
    const char *kind = likeness_to_text(text);
    return kind && (strcmp(kind, LIKE_PROSE) == 0 || strcmp(kind, LIKE_CODE) == 0);
}

/* Prose and code may quote a graph. */
static const char *damaged_format(struct span text)
{
    return is_written(text) ? NULL : likeness_to_graph(text);
}

bool strict_refuse(const struct csv_sheet *sheet, struct span text, uint64_t line,
                   const char *doubt, struct error *err)
{
    const struct import_opening *opening = sheet->options->opening;
    const char *format = damaged_format(text);
    const char *kind = likeness_to_text(text);
    struct excerpt start = excerpt_of(text.data, text.size < 32 ? text.size : 32);
    if (format)
        error_set(err, EINVAL,
                  "this seems to be %s that has lost its start, or is damaged there; get a whole "
                  "copy of the file",
                  format);
    else if (opening->named_as && sheet->table.header.size == 0 && sheet->table.row_count > 0)
        error_set(err, EINVAL,
                  "by its name this is %s, but it seems to have lost its start; get a whole copy, "
                  "or if it is an edge list, rename it or give it to `heliosfs convert`",
                  opening->named_as);
    else
        error_set(err, EINVAL, "this is not a graph that heliosfs opens (%s), it %s %s%s%s; %s",
                  opening->openable, kind ? "seems to be" : "starts with", kind ? kind : start.text,
                  doubt ? ": " : "", doubt ? doubt : "", doubt ? ALL_THE_SAME : UNUSUAL);
    return csv_sheet_refuse(sheet, line, err);
}

bool strict_reword(const struct csv_sheet *sheet, struct span text, enum strict_evidence evidence,
                   struct error *err)
{
    uint64_t line = err->line > 0 ? err->line : 1;
    if (evidence == EVIDENCE_CLEAR)
        return csv_sheet_refuse(sheet, line, err);
    if (evidence == EVIDENCE_SOME && !is_written(text) && !likeness_to_graph(text))
        return csv_sheet_refuse(sheet, line, err);
    if (evidence == EVIDENCE_SOME || !is_node_table(text))
        return strict_refuse(sheet, text, line, NULL, err);
    error_set(err, EINVAL,
              "this seems to be a table of nodes, as it has no source and target; give it to "
              "`heliosfs convert --nodes` with its edge list, or " UNUSUAL);
    return csv_sheet_refuse(sheet, 1, err);
}
