/* Tells which dialect a file is in, and reads it into a sheet. */
#include "formats/csv/read.h"

#include "formats/csv/strict.h"
#include "formats/import/decode.h"
#include "formats/not_a_graph.h"
#include "model/table/numerals.h"

#include <errno.h>
#include <inttypes.h>

static bool find_keys(const void *context, struct span row, size_t keys[2])
{
    return csv_find_keys(context, row, keys);
}

static bool refuse_header(const void *context, struct span line, struct error *err)
{
    const struct csv_sheet *sheet = context;
    const struct import_options *options = sheet->options;
    struct excerpt quoted = excerpt_of(line.data, line.size);
    if (line.size == 0) {
        error_set(err, EINVAL, "the table is empty; give it a header and rows");
        return refusal_at(err, 1);
    }
    if (sheet->scope == SCOPE_NODES) {
        const char *id = options->id ? options->id : "id";
        return error_set(err, EINVAL,
                         "no column of %s is headed %s; name that of the nodes' ids with --id",
                         quoted.text, QUOTE(id, strlen(id)));
    }
    if (options->ends[0])
        return error_set(err, EINVAL,
                         "%s has no two columns headed %s and %s; check --source and --target",
                         quoted.text, QUOTE(options->ends[0], strlen(options->ends[0])),
                         QUOTE(options->ends[1], strlen(options->ends[1])));
    return error_set(err, EINVAL, "this is no graph, and as an edge list %s %s", quoted.text,
                     options->no_header
                         ? "has only one cell; put a comma, semicolon or tab between the ends"
                         : "has no source and target; name their columns with --source and "
                           "--target, give --no-header if it starts with an edge's two ends, or "
                           "name the file *.sif if it is SIF");
}

static struct table_options table_options_of(const struct csv_sheet *sheet)
{
    const struct import_options *options = sheet->options;
    bool edges = sheet->scope == SCOPE_EDGES;
    enum header_rule header = edges ? HEADER_OR_NUMBERS : HEADER_OR_INDEX;
    if (edges ? options->ends[0] : options->id)
        header = HEADER_WITH_KEYS;
    return (struct table_options){
        .name = sheet->name,
        .notices = options->notices,
        .escaped = options->escaped,
        .may_overwrite = options->may_overwrite,
        .header = edges && options->no_header ? HEADER_NONE : header,
        .find_keys = find_keys,
        .refuse_header = refuse_header,
        .context = sheet,
        .comments = edges ? COMMENTS_SPACED_OR_UNSPLIT : COMMENTS_SPACED,
        .keeps_rows = options->escaped,
        .text_ids = options->escaped,
    };
}

/* Edge lists without a header have the weight third, if anything. */
static void make_header(struct csv_sheet *sheet)
{
    const struct table *table = &sheet->table;
    struct span first = table->row_count > 0 ? table->rows[0].rest : span_of("");
    struct span third = text_trim(cells_at(first, 2));
    bool weighted = numerals_is_number(third, '.') || numerals_is_number(third, ',');
    buffer_add_text(&sheet->made_header, "source\ttarget");
    for (size_t column = 3, count = cells_count(first); column <= count; column++) {
        if (column == 3 && weighted)
            buffer_add_text(&sheet->made_header, "\tweight");
        else
            buffer_printf(&sheet->made_header, "\tcolumn%zu", column);
    }
    if (!sheet->options->no_header)
        notice(sheet->options->notices, "%s:%" PRIu64 ": there is no header, so this is an edge%s",
               sheet->name, table->header_line,
               weighted ? ", and its third cell is its weight" : "");
}

static bool has_escapes(struct span text)
{
    for (text_cut(&text, '\\'); text.size > 0; text_cut(&text, '\\')) {
        if (text.data[0] != 'N')
            return true;
    }
    return false;
}

static bool read_table(struct csv_sheet *sheet, struct lines lines, struct error *err)
{
    struct table_options options = table_options_of(sheet);
    if (!table_read(&sheet->table, lines, &options, err))
        return false;
    if (sheet->table.header.size == 0)
        make_header(sheet);
    const char *own_header = sheet->scope == SCOPE_EDGES ? "id\tsource\ttarget" : "id\t";
    if (!options.escaped && span_starts_with(lines.rest, own_header) && has_escapes(lines.rest))
        notice(options.notices,
               "%s: its backslashes are read as text; if it is the table.tsv of a graph, give "
               "--escaped",
               sheet->name);
    return true;
}

static bool find_start(const struct csv_sheet *sheet, struct lines lines, struct table_start *start)
{
    struct table_options options = table_options_of(sheet);
    options.notices = NULL;
    return table_find_start(lines, &options, start, &(struct error){0});
}

static bool has_header(const struct csv_sheet *sheet, struct lines lines)
{
    struct table_start start;
    return find_start(sheet, lines, &start) && start.has_header;
}

static bool read_edges(struct csv_sheet *sheet, struct lines lines, struct error *err)
{
    if (matrix_market_probe(lines.rest))
        return matrix_market_read(sheet, lines, err);
    preamble_read(&lines, &sheet->claims);
    if (sheet->options->ends[0])
        return read_table(sheet, lines, err);
    if (networkx_probe(lines) && !has_header(sheet, lines))
        return networkx_read(sheet, lines, err);
    if (!has_header(sheet, lines) && sif_probe(sheet->name, lines))
        return sif_read(sheet, lines, err);
    return read_table(sheet, lines, err);
}

static bool check_row(const struct csv_sheet *sheet, struct span row, struct error *err)
{
    static const char *const key_names[] = {"id", "source", "target"};
    struct span keys[ROLE_ATTRIBUTE];
    if (!table_header_fit(&sheet->header, row, keys, err))
        return false;
    for (enum role key = ROLE_ID; key < ROLE_ATTRIBUTE; key++) {
        struct span id = text_trim(keys[key]);
        if (sheet->header.has[key] && (id.size == 0 || text_is_missing(id)))
            return error_set(err, EINVAL, "this row has no %s; fill it in, or remove the row",
                             key_names[key]);
        if (sheet->options->escaped && key != ROLE_ID && text_has(id, LIST_SEPARATOR))
            return error_set(err, EINVAL,
                             "the end %s may be several nodes, which an edge list cannot hold; "
                             "convert the graph itself",
                             QUOTE(id.data, id.size));
    }
    return true;
}

static bool check_some_rows(void *context, size_t first, size_t end, struct error *err)
{
    const struct csv_sheet *sheet = context;
    for (size_t i = first; i < end; i++) {
        if (!check_row(sheet, sheet->table.rows[i].rest, err))
            return refusal_at(err, sheet->table.rows[i].line);
    }
    return true;
}

static bool check_rows(struct csv_sheet *sheet, struct error *err)
{
    const struct table *table = &sheet->table;
    if (!table_for_rows(table->row_count, check_some_rows, sheet, err))
        return false;
    if (sheet->claims.counts_edges && sheet->claims.edge_count != table->row_count)
        notice(sheet->options->notices,
               "%s: its comment counts %" PRIu64 " edges, but it has %zu; check that it is whole",
               sheet->name, sheet->claims.edge_count, table->row_count);
    return true;
}

static bool check_sheet(struct csv_sheet *sheet, struct error *err)
{
    return buffer_ok(&sheet->made_header, err) && buffer_ok(&sheet->lone_ids, err) &&
           (csv_name_columns(sheet, err) || refusal_at(err, sheet->table.header_line)) &&
           check_rows(sheet, err);
}

/* How sure it is that a file which cannot be read was meant as an edge list. */
static enum strict_evidence evidence_for(const struct csv_sheet *sheet, struct span text)
{
    if (sheet->dialect != DIALECT_TABLE)
        return sheet->dialect == DIALECT_NETWORKX ? EVIDENCE_SOME : EVIDENCE_CLEAR;
    struct table_start start;
    if (!find_start(sheet, (struct lines){.rest = text}, &start))
        return EVIDENCE_NONE;
    return start.has_header && start.syntax.separator != ' ' && start.lines.number == 0
               ? EVIDENCE_CLEAR
               : EVIDENCE_SOME;
}

static bool read_text(struct csv_sheet *sheet, struct span text, struct error *err)
{
    struct lines lines = {.rest = text};
    sheet->table = (struct table){.header = span_of(""), .header_line = 1, .keys = {0, 1}};
    bool ok = (sheet->scope == SCOPE_EDGES ? read_edges : read_table)(sheet, lines, err);
    bool strict = sheet->options->opening;
    uint64_t line = 0;
    const char *doubt = ok && strict ? strict_find_doubt(sheet, text, &line) : NULL;
    if (doubt)
        return strict_refuse(sheet, text, line, doubt, err);
    if (ok && check_sheet(sheet, err))
        return true;
    if (strict && err->code == EINVAL)
        return strict_reword(sheet, text, evidence_for(sheet, text), err);
    return err->line > 0 && csv_sheet_refuse(sheet, err->line, err);
}

bool csv_sheet_read(struct csv_sheet *sheet, struct span bytes, struct error *err)
{
    const struct import_opening *opening = sheet->options->opening;
    struct span text;
    if (import_decode((struct import_file){sheet->name, bytes}, sheet->options, &sheet->decoded,
                      &text, err))
        return read_text(sheet, text, err);
    if (opening && err->code == EINVAL && text_has(bytes, '\0'))
        return not_a_graph_refuse(bytes, sheet->name, opening->openable, err);
    return err->line > 0 && csv_sheet_refuse(sheet, err->line, err);
}
