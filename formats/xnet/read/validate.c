/* The second pass over a file: checks every row on all cores, and notes where blocks start. */
#include "formats/xnet/common/line.h"
#include "formats/xnet/common/row_parser.h"
#include "formats/xnet/read/reader.h"
#include "model/base/parallel.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

struct validator {
    struct xnet *xnet;
    const struct scan *scan;
    uint64_t vertices;
    struct label_counts *label_countses; /* one for each section */
};

static bool check_edge(const struct xnet *xnet, struct row_parser *parser, struct span line,
                       struct error *err)
{
    struct edge_row edge;
    if (!xnet_read_edge(parser, line, &edge, NULL, err))
        return false;
    if ((edge.fields[2].size > 0) != xnet->says_weighted)
        parser->quirks |=
            QUIRK_BIT(xnet->says_weighted ? QUIRK_ABSENT_WEIGHT : QUIRK_UNDECLARED_WEIGHT);
    return true;
}

static bool refuse_surplus(const struct section *section, struct span line, struct error *err)
{
    return error_set(err, EIO,
                     "%s is a line too many: the section of line %" PRIu64 " takes %" PRIu64
                     "; remove the surplus",
                     QUOTE(line.data, line.size), section->line, section->slots);
}

static bool check_row(const struct xnet *xnet, const struct section *section,
                      struct row_parser *parser, struct span line, struct error *err)
{
    if (section->kind == SECTION_EDGES)
        return check_edge(xnet, parser, line, err);
    if (line.size == 0 && section->blanks == BLANKS_REFUSED)
        return error_set(err, EIO, "a blank line where a value is due; delete it, or fill it in");
    return xnet_read_row(parser, line, NULL, err);
}

static bool check_lines(struct xnet *xnet, const struct run *run, struct span rest,
                        struct row_parser *parser, struct error *err)
{
    const struct section *section = &xnet->sections[run->section];
    uint64_t row = run->first_row;
    unsigned noted = 0;
    for (uint64_t number = run->line; rest.size > 0; number++) {
        struct span line = trimmed(take_line(&rest));
        if (row >= section->slots) {
            if (line.size > 0 && section->surplus == 0)
                return refuse_surplus(section, line, err) || xnet_blame(xnet, number, err);
        } else if (line.size > 0 || section->blanks != BLANKS_SKIPPED) {
            if (!check_row(xnet, section, parser, line, err))
                return xnet_blame(xnet, number, err);
            if (++row % BLOCK_ROWS == 0 || row == section->slots)
                section->offsets[blocks_for(row)] = run->end - rest.size;
        } else if (section->kind != SECTION_EDGES) {
            parser->quirks |= QUIRK_BIT(QUIRK_BLANK_LINE);
        }
        if (parser->quirks != noted) {
            xnet_quirks_note(&xnet->quirks, parser->quirks & ~noted, number);
            noted = parser->quirks;
        }
    }
    return true;
}

static bool check_run(const struct validator *validator, const struct run *run,
                      struct label_counts *label_counts, struct error *err)
{
    struct xnet *xnet = validator->xnet;
    const struct section *section = &xnet->sections[run->section];
    struct row_parser parser = {.legacy = xnet->legacy,
                                .type = section->type,
                                .vertices = validator->vertices,
                                .dictionary = section->dictionary,
                                .label_counts = label_counts};
    struct buffer bytes = {0};
    bool ok = file_read_range(xnet->text, run->start, run->end, &bytes, err) &&
              check_lines(xnet, run, buffer_span(&bytes), &parser, err);
    buffer_free(&bytes);
    xnet_row_parser_free(&parser);
    return ok;
}

static bool needs_label_counts(const struct xnet *xnet, const struct section *section)
{
    return xnet_spells_labels(xnet->legacy, section->type.kind) &&
           dictionary_count(section->dictionary) == 0;
}

/* Codes depend on the order of the rows, so one task reads all the runs of such a section. */
static bool take_label_counts(const struct validator *validator, size_t first,
                              struct label_counts *label_counts, struct error *err)
{
    const struct scan *scan = validator->scan;
    size_t section = scan->runs[first].section;
    if (first > 0 && scan->runs[first - 1].section == section)
        return true;
    label_counts->labels = dictionary_new(err);
    bool ok = label_counts->labels;
    for (size_t i = first; ok && i < scan->count && scan->runs[i].section == section; i++)
        ok = check_run(validator, &scan->runs[i], label_counts, err);
    return ok;
}

static bool validate_run(void *context, size_t index, struct error *err)
{
    const struct validator *validator = context;
    const struct run *run = &validator->scan->runs[index];
    if (needs_label_counts(validator->xnet, &validator->xnet->sections[run->section]))
        return take_label_counts(validator, index, &validator->label_countses[run->section], err);
    return check_run(validator, run, NULL, err);
}

static bool adopt_label_counts(struct xnet *xnet, struct section *section,
                               const struct label_counts *label_counts, struct error *err)
{
    release(section->dictionary);
    section->labels_from_rows = true;
    section->dictionary = section->type.kind == KIND_CATEGORY
                              ? xnet_label_counts_by_frequency(label_counts, err)
                              : retain(label_counts->labels);
    if (!xnet->legacy && dictionary_count(label_counts->labels) > 1)
        xnet_quirks_note(&xnet->quirks, QUIRK_BIT(QUIRK_NO_DICTIONARY), section->line);
    return section->dictionary;
}

bool xnet_validate(struct xnet *xnet, const struct scan *scan, uint64_t vertices, struct error *err)
{
    struct label_counts *label_countses = calloc(xnet->section_count, sizeof *label_countses);
    if (!label_countses)
        return error_memory(err);
    struct validator validator = {xnet, scan, vertices, label_countses};
    bool ok = parallel_for(scan->count, validate_run, &validator, err);
    for (size_t i = 0; i < xnet->section_count; i++) {
        if (ok && dictionary_count(label_countses[i].labels) > 0)
            ok = adopt_label_counts(xnet, &xnet->sections[i], &label_countses[i], err);
        xnet_label_counts_free(&label_countses[i]);
    }
    free(label_countses);
    return ok;
}
