/* *Vertices: how many there are, and a line for any of them, with its label and parameters. */
#include "formats/pajek/network.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

bool pajek_take_vertex(const struct pajek_network *network, struct span *rest, uint64_t *vertex,
                       struct error *err)
{
    struct span word = text_word(rest);
    if (word.size == 0)
        return error_set(err, EINVAL,
                         "this line ends before its second vertex; check that the file is whole");
    return (pajek_parse_count(word, vertex) && *vertex > 0 && *vertex <= network->vertex_count) ||
           error_set(err, EINVAL,
                     "%s is no vertex; write a number from 1 to %" PRIu64
                     ", the count after *Vertices",
                     QUOTE(word.data, word.size), network->vertex_count);
}

static bool read_counts(struct pajek_network *network, const struct pajek_section *section,
                        size_t file_size, struct error *err)
{
    struct span rest = section->arguments;
    if (!pajek_parse_count(text_word(&rest), &network->vertex_count) ||
        (!pajek_line_ended(rest) && !pajek_parse_count(text_word(&rest), &network->first_mode)) ||
        !pajek_line_ended(rest) || network->first_mode > network->vertex_count)
        return error_set(err, EINVAL,
                         "%s does not count the vertices; write how many there are, and for two "
                         "modes also how many of those the first has",
                         QUOTE(section->heading.data, section->heading.size));
    return (network->vertex_count <= TABLE_ROWS_ALLOWANCE + file_size &&
            network->vertex_count < SLOTS_MAX) ||
           error_set(err, EINVAL,
                     "%" PRIu64 " vertices are over the limit, which is %" PRIu64
                     " and one for each byte of the file; correct the count, or give each vertex "
                     "a line",
                     network->vertex_count, TABLE_ROWS_ALLOWANCE);
}

static bool read_vertex(struct pajek_network *network, struct span rest, bool *listed,
                        struct error *err)
{
    bool is_number = pajek_parse_real(rest, &(double){0});
    uint64_t vertex = 0;
    bool ok = pajek_take_vertex(network, &rest, &vertex, err) &&
              (!listed[vertex] ||
               error_set(err, EINVAL,
                         "vertex %" PRIu64 " has a line already; remove one, or if this is an "
                         "edge, put *Arcs or *Edges above it",
                         vertex));
    if (!ok && is_number)
        return error_set(err, EINVAL,
                         "this seems to be a partition or a vector (.clu, .vec), not a network; "
                         "add it to the network's file, below a line *Partition or *Vector");
    if (!ok)
        return false;
    listed[vertex] = true;
    network->vertex_lines++;
    struct pajek_word label;
    return text_blank(rest) ||
           (pajek_take_word(&rest, &label, err) &&
            pajek_set(network, SCOPE_NODES, "label", KIND_STRING, vertex, label.text, err) &&
            pajek_read_parameters(network, SCOPE_NODES, vertex, rest, err));
}

bool pajek_read_vertices(struct pajek_network *network, const struct pajek_section *section,
                         size_t file_size, struct error *err)
{
    network->line = section->line;
    if (!read_counts(network, section, file_size, err))
        return refusal_at(err, section->line);
    bool *listed = array_new(network->vertex_count + 1, sizeof *listed, err);
    bool ok = listed;
    struct lines lines = section->body;
    for (struct span line; ok && pajek_next_line(&lines, &line);) {
        network->line = lines.number;
        ok = read_vertex(network, line, listed, err) || refusal_at(err, lines.number);
    }
    free(listed);
    for (uint64_t vertex = 1; ok && network->first_mode && vertex <= network->vertex_count;
         vertex++)
        ok = pajek_set(network, SCOPE_NODES, "mode", KIND_I32, vertex,
                       span_of(vertex <= network->first_mode ? "1" : "2"), err);
    return ok;
}
