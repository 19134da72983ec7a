/*
 * Goes through a file's sections. A .net file is one network. A project (.paj) may have several,
 * of which the first is read, and partitions and vectors, which become attributes of its nodes.
 */
#include "formats/pajek/network.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

/* A network, partition or the like: its sections that belong together. */
struct part {
    const struct pajek_section *first;
    const struct pajek_section *title;    /* NULL for a network without *Network */
    const struct pajek_section *vertices; /* NULL if it has none */
    struct pajek_sections edges;
};

static bool is_network(const struct part *part)
{
    return !part->title || part->title->kind == SECTION_NETWORK;
}

static struct part take_part(struct pajek_sections *rest)
{
    struct pajek_section *next = rest->list;
    struct pajek_section *end = next + rest->count;
    struct part part = {.first = next};
    if (next->kind != SECTION_VERTICES && !section_has_edges(next->kind))
        part.title = next++;
    bool is_description = part.title && part.title->kind == SECTION_DESCRIPTION;
    if (next < end && next->kind == SECTION_VERTICES && !is_description)
        part.vertices = next++;
    part.edges.list = next;
    while (is_network(&part) && next < end && section_has_edges(next->kind))
        next++;
    part.edges.count = (size_t)(next - part.edges.list);
    *rest = (struct pajek_sections){next, (size_t)(end - next)};
    return part;
}

static void tell_left_out(const struct pajek_network *network, const struct part *part,
                          const char *why)
{
    const struct pajek_section *first = part->first;
    notice(network->options->notices, "%s:%" PRIu64 ": %s is left out: %s", network->name,
           first->line, QUOTE(first->heading.data, first->heading.size), why);
}

/* Free text is passed over, but not what looks like the rest of a section that lost its start. */
static bool skip_text(const struct pajek_network *network, struct lines lines, struct error *err)
{
    uint64_t first = 0;
    for (struct span line; pajek_next_line(&lines, &line);) {
        first = first ? first : lines.number;
        struct span rest = line;
        struct span number;
        if (!pajek_take_number(&rest, &number) ||
            !(pajek_take_number(&rest, &number) || span_starts_with(text_trim(rest), "\"")))
            continue;
        error_set(err, EINVAL, "%s is in no section; check that the file is whole",
                  QUOTE(line.data, line.size));
        return refusal_at(err, lines.number);
    }
    if (first)
        notice(network->options->notices,
               "%s:%" PRIu64 ": skipped this text, which is in no section", network->name, first);
    return true;
}

static struct span title_of(const struct part *part)
{
    struct span title = part->title ? part->title->arguments : span_of("");
    bool quoted = title.size >= 2 && title.data[0] == '"' && title.data[title.size - 1] == '"' &&
                  text_count(title, '"') == 2;
    return quoted ? (struct span){title.data + 1, title.size - 2} : title;
}

/* A file that is cut off among its vertices has lost the headings of its edges. */
static bool check_has_edges(const struct pajek_network *network, const struct part *part,
                            struct error *err)
{
    if (part->edges.count > 0)
        return true;
    if (network->vertex_lines == network->vertex_count) {
        notice(network->options->notices,
               "%s: there is no section of edges; check that the file is whole", network->name);
        return true;
    }
    error_set(err, EINVAL,
              "this Pajek network ends after %" PRIu64 " of its %" PRIu64
              " vertices, before any edges; check that the file is whole, and if it is, add a "
              "line *Edges",
              network->vertex_lines, network->vertex_count);
    return refusal_at(err, network->line);
}

static bool read_network(struct pajek_network *network, const struct part *part, size_t file_size,
                         struct error *err)
{
    struct span title = title_of(part);
    return (title.size == 0 ||
            pajek_set(network, SCOPE_GRAPH, "name", KIND_STRING, 0, title, err)) &&
           (!part->title || skip_text(network, part->title->body, err)) &&
           pajek_read_vertices(network, part->vertices, file_size, err) &&
           check_has_edges(network, part, err) && pajek_read_edges(network, part->edges, err);
}

/* Its title, or else its kind. If that is taken, the number of its line is added. */
static struct pajek_field *field_for(struct pajek_network *network, const struct part *part,
                                     struct error *err)
{
    static const char *const kinds[] = {"partition", "permutation", "vector"};
    struct pajek_fields *fields = &network->fields[SCOPE_NODES];
    enum section_kind kind = part->title->kind;
    struct buffer name = {0};
    pajek_add_text(&name, title_of(part));
    if (name.size == 0)
        buffer_add_text(&name, kinds[kind - SECTION_PARTITION]);
    while (!name.failed && (pajek_fields_have(fields, buffer_span(&name)) ||
                            pajek_name_is_reserved(SCOPE_NODES, buffer_span(&name))))
        buffer_printf(&name, "_%" PRIu64, part->title->line);
    struct pajek_field *field =
        buffer_ok(&name, err) ? pajek_field_named(fields, buffer_span(&name),
                                                  kind == SECTION_VECTOR ? KIND_F64 : KIND_I32, err)
                              : NULL;
    buffer_free(&name);
    return field;
}

static bool refuse_values(const struct part *part, uint64_t count, uint64_t line, struct error *err)
{
    error_set(err, EINVAL,
              "%s needs a number for each of its %" PRIu64
              " vertices, one on each line; correct it, and check that the file is whole",
              QUOTE(part->title->heading.data, part->title->heading.size), count);
    return refusal_at(err, line);
}

static bool read_values(struct pajek_network *network, const struct part *part, struct error *err)
{
    struct span arguments = part->vertices->arguments;
    uint64_t count = 0;
    if (!pajek_parse_count(text_word(&arguments), &count)) {
        error_set(err, EINVAL, "this does not count the vertices; write how many there are");
        return refusal_at(err, part->vertices->line);
    }
    if (count != network->vertex_count) {
        tell_left_out(network, part, "it is for another number of vertices");
        return true;
    }
    struct pajek_field *field = field_for(network, part, err);
    if (!field)
        return refusal_at(err, part->title->line);
    if (!skip_text(network, part->title->body, err))
        return false;
    struct lines lines = part->vertices->body;
    uint64_t vertex = 0;
    for (struct span line; pajek_next_line(&lines, &line);) {
        struct pajek_word value = {0};
        if (vertex++ == count || !pajek_take_number(&line, &value.text) || !pajek_line_ended(line))
            return refuse_values(part, count, lines.number, err);
        if (!pajek_field_set(field, vertex, value, err))
            return refusal_at(err, lines.number);
    }
    return vertex == count || refuse_values(part, count, lines.number, err);
}

static bool check_has_vertices(const struct part *part, struct error *err)
{
    if (part->vertices || !(is_network(part) || section_has_values(part->title->kind)))
        return true;
    error_set(err, EINVAL, "%s has no *Vertices %s it; check that the file is whole",
              QUOTE(part->first->heading.data, part->first->heading.size),
              part->title ? "below" : "above");
    return refusal_at(err, part->first->line);
}

static bool read_first_network(struct pajek_network *network, struct pajek_sections rest,
                               size_t file_size, struct error *err)
{
    bool found = false;
    while (rest.count > 0) {
        struct part part = take_part(&rest);
        if (!check_has_vertices(&part, err))
            return false;
        if (found && !part.title) {
            error_set(err, EINVAL,
                      "this is a second *Vertices; put *Network, *Partition or *Vector above it");
            return refusal_at(err, part.first->line);
        }
        if (found && is_network(&part))
            tell_left_out(network, &part,
                          "only the first network is read; copy this one into a file of its own");
        else if (is_network(&part) && !(found = read_network(network, &part, file_size, err)))
            return false;
    }
    if (found)
        return true;
    error_set(err, EINVAL, "this Pajek file has no network; add one, or name the file that has it");
    return refusal_at(err, 1);
}

bool pajek_read_project(struct pajek_network *network, struct span text, struct error *err)
{
    struct pajek_sections sections = {0};
    struct lines above;
    bool ok = pajek_find_sections(text, &sections, &above, err) && skip_text(network, above, err) &&
              read_first_network(network, sections, text.size, err);
    for (struct pajek_sections rest = sections; ok && rest.count > 0;) {
        struct part part = take_part(&rest);
        if (is_network(&part))
            continue;
        if (section_has_values(part.title->kind))
            ok = read_values(network, &part, err);
        else
            tell_left_out(network, &part, "heliosfs does not read such a section");
    }
    free(sections.list);
    return ok;
}
