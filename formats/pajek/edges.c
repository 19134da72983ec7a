/* The sections of edges: a line for each, a line for each vertex's neighbours, or a matrix. */
#include "formats/pajek/headings.h"
#include "model/base/progress.h"

#include <errno.h>
#include <inttypes.h>

struct section_reader {
    struct pajek_network *network;
    struct pajek_field *weights;
    bool points;
    int32_t relation;
    struct span line;
    uint64_t rows;   /* of a matrix, that are complete */
    uint64_t column; /* in the next one */
};

/* `weight` is empty if the file gives none. */
static bool add_edge(const struct section_reader *reader, struct endpoints ends, int32_t relation,
                     struct span weight, struct error *err)
{
    struct pajek_network *network = reader->network;
    uint64_t slot = pajek_edge_count(network);
    if (slot >= SLOTS_MAX)
        return error_set(err, EINVAL, "the file has too many edges; split it");
    uint64_t split = network->first_mode;
    if (split > 0 && (ends.source <= split) == (ends.target <= split))
        pajek_doubt(network, DOUBT_SAME_MODE, reader->line);
    buffer_add(&network->ends, &ends, sizeof ends);
    buffer_add_char(&network->points, (char)reader->points);
    buffer_add(&network->relation_codes, &relation, sizeof relation);
    return buffer_ok(&network->ends, err) && buffer_ok(&network->points, err) &&
           buffer_ok(&network->relation_codes, err) &&
           (weight.size == 0 ||
            pajek_field_set(reader->weights, slot, (struct pajek_word){weight, false}, err));
}

/* A line may start with a relation of its own, as in 2: 1 3. */
static bool take_start(const struct section_reader *reader, struct span *rest, int32_t *relation,
                       uint64_t *source, struct error *err)
{
    struct span digits = {rest->data, text_digits(*rest)};
    *relation = reader->relation;
    if (span_starts_with(span_after(*rest, digits.size), ":")) {
        *rest = span_after(*rest, digits.size + 1);
        if (!pajek_relation_numbered(reader->network, digits, relation, err))
            return false;
    }
    return pajek_take_vertex(reader->network, rest, source, err);
}

static bool read_pair(struct section_reader *reader, struct span rest, struct error *err)
{
    struct pajek_network *network = reader->network;
    struct endpoints ends;
    int32_t relation;
    struct span weight;
    return take_start(reader, &rest, &relation, &ends.source, err) &&
           pajek_take_vertex(network, &rest, &ends.target, err) &&
           add_edge(reader, ends, relation,
                    pajek_take_number(&rest, &weight) ? weight : span_of(""), err) &&
           pajek_read_parameters(network, SCOPE_EDGES, pajek_edge_count(network) - 1, rest, err);
}

static bool read_list(struct section_reader *reader, struct span rest, struct error *err)
{
    struct endpoints ends;
    int32_t relation;
    bool ok = take_start(reader, &rest, &relation, &ends.source, err);
    while (ok && !pajek_line_ended(rest))
        ok = pajek_take_vertex(reader->network, &rest, &ends.target, err) &&
             add_edge(reader, ends, relation, span_of(""), err);
    return ok;
}

/* With two modes, the rows are the vertices of the first and the columns those of the second. */
static uint64_t matrix_rows(const struct pajek_network *network)
{
    return network->first_mode ? network->first_mode : network->vertex_count;
}

static uint64_t matrix_columns(const struct pajek_network *network)
{
    return network->vertex_count - network->first_mode;
}

static bool refuse_matrix(const struct pajek_network *network, const char *fault, struct error *err)
{
    return error_set(err, EINVAL,
                     "%s; write %" PRIu64 " rows of %" PRIu64 " numbers, as *Vertices asks", fault,
                     matrix_rows(network), matrix_columns(network));
}

/* A long row may go on in the next line, but each row starts a line. */
static bool read_row(struct section_reader *reader, struct span rest, struct error *err)
{
    const struct pajek_network *network = reader->network;
    if (reader->rows == matrix_rows(network))
        return refuse_matrix(network, "the matrix has too many rows", err);
    while (!pajek_line_ended(rest)) {
        struct span entry = text_word(&rest);
        double weight;
        if (!pajek_parse_real(entry, &weight))
            return error_set(err, EINVAL, "%s in the matrix is no number; write one such as 0.5",
                             QUOTE(entry.data, entry.size));
        if (reader->column++ == matrix_columns(network))
            return refuse_matrix(network, "this row is too long, or the one above too short", err);
        struct endpoints ends = {reader->rows + 1, network->first_mode + reader->column};
        if (weight != 0 && !add_edge(reader, ends, reader->relation, entry, err))
            return false;
    }
    if (reader->column == matrix_columns(network)) {
        reader->rows++;
        reader->column = 0;
    }
    return true;
}

static bool read_line(struct section_reader *reader, enum section_kind kind, struct error *err)
{
    if (kind == SECTION_MATRIX)
        return read_row(reader, reader->line, err);
    return (kind <= SECTION_EDGES ? read_pair : read_list)(reader, reader->line, err);
}

static size_t count_words(struct span line)
{
    size_t count = 0;
    while (line.size > 0 && text_word(&line).size > 0)
        count++;
    return count;
}

/* Nothing marks the end of a file. A last line that is both unended and short is the best sign. */
static bool check_last_line(struct span body, struct span before, struct span last,
                            struct error *err)
{
    return !last.data || last.data + last.size < body.data + body.size ||
           count_words(last) >= count_words(before) ||
           error_set(err, EINVAL,
                     "the file seems to be cut off in %s; get a whole copy, or if it is whole, end "
                     "this line or give it to `heliosfs convert`",
                     QUOTE(last.data, last.size));
}

static bool check_end(const struct section_reader *reader, enum section_kind kind,
                      const struct edges_heading *heading, uint64_t count, struct error *err)
{
    const struct pajek_network *network = reader->network;
    if (kind == SECTION_MATRIX)
        return reader->rows == matrix_rows(network) || matrix_columns(network) == 0 ||
               refuse_matrix(network, "the matrix ends early", err);
    return kind > SECTION_EDGES || !heading->counts || count >= heading->count ||
           error_set(err, EINVAL,
                     "the section ends after %" PRIu64 " edges, but its heading counts %" PRIu64
                     "; check that the file is whole",
                     count, heading->count);
}

static bool read_section(struct section_reader reader, const struct pajek_section *section,
                         struct error *err)
{
    struct pajek_network *network = reader.network;
    struct edges_heading heading;
    if (!pajek_read_heading(section, &heading, err) ||
        !pajek_relation_of_heading(network, &heading, &reader.relation, err))
        return false;
    enum section_kind kind = section->kind;
    reader.points = kind == SECTION_ARCS || kind == SECTION_ARCS_LIST ||
                    (kind == SECTION_MATRIX && !network->first_mode);
    network->has_sections[reader.points] = true;
    uint64_t first = pajek_edge_count(network);
    struct lines lines = section->body;
    struct span body = lines.rest;
    struct span before = {0};
    for (struct span line; pajek_next_line(&lines, &line);) {
        before = reader.line;
        reader.line = line;
        network->line = lines.number;
        if (lines.number % BLOCK_ROWS == 0)
            progress_report("reading edges", body.size - lines.rest.size, body.size);
        if (!read_line(&reader, kind, err))
            return refusal_at(err, lines.number);
    }
    bool strict = network->options->opening && kind <= SECTION_EDGES;
    return (check_end(&reader, kind, &heading, pajek_edge_count(network) - first, err) &&
            (!strict || check_last_line(body, before, reader.line, err))) ||
           refusal_at(err, lines.number);
}

bool pajek_read_edges(struct pajek_network *network, struct pajek_sections sections,
                      struct error *err)
{
    struct section_reader reader = {
        network, pajek_field_named(&network->fields[SCOPE_EDGES], span_of("weight"), KIND_F64, err),
        .points = false};
    bool ok = reader.weights && pajek_name_relations(network, sections, err);
    for (size_t i = 0; ok && i < sections.count; i++)
        ok = read_section(reader, &sections.list[i], err);
    return ok;
}
