#include "formats/pajek/sections.h"

#include <ctype.h>
#include <errno.h>

static const struct {
    const char *keyword;
    enum section_kind kind;
} keywords[] = {
    {"*network", SECTION_NETWORK},
    {"*vertices", SECTION_VERTICES},
    {"*arcs", SECTION_ARCS},
    {"*edges", SECTION_EDGES},
    {"*arcslist", SECTION_ARCS_LIST},
    {"*edgeslist", SECTION_EDGES_LIST},
    {"*matrix", SECTION_MATRIX},
    {"*partition", SECTION_PARTITION},
    {"*permutation", SECTION_PERMUTATION},
    {"*vector", SECTION_VECTOR},
    {"*cluster", SECTION_GROUPS},
    {"*hierarchy", SECTION_GROUPS},
    {"*description", SECTION_DESCRIPTION},
};

bool pajek_is_comment(struct span line)
{
    return span_starts_with(line, "%") || span_starts_with(line, "#");
}

enum section_kind pajek_heading_kind(struct span line, struct span *arguments)
{
    if (!span_starts_with(line, "*"))
        return SECTION_UNKNOWN;
    struct span keyword = {line.data, 1};
    while (keyword.size < line.size && isalpha((unsigned char)line.data[keyword.size]))
        keyword.size++;
    *arguments = text_trim(span_after(line, keyword.size));
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (text_is(keyword, keywords[i].keyword))
            return keywords[i].kind;
    }
    return SECTION_UNKNOWN;
}

bool pajek_next_line(struct lines *lines, struct span *line)
{
    while (lines_next(lines, line)) {
        *line = text_trim(*line);
        if (line->size > 0 && !pajek_is_comment(*line))
            return true;
    }
    return false;
}

static bool check_line(struct span line, bool is_unknown_heading, struct error *err)
{
    if (is_unknown_heading)
        return error_set(err, EINVAL,
                         "%s is no section that heliosfs reads; write *Vertices, *Arcs, *Edges, "
                         "*Arcslist, *Edgeslist or *Matrix, or remove the section",
                         QUOTE(line.data, line.size));
    return !text_has(line, '\r') ||
           error_set(err, EINVAL,
                     "there is a carriage return within this line; end all lines in the same way");
}

bool pajek_find_sections(struct span text, struct pajek_sections *sections, struct lines *above,
                         struct error *err)
{
    struct buffer list = {0};
    struct lines lines = {.rest = text};
    struct lines *open = above; /* the body that the next heading ends */
    *above = lines;
    bool ok = true;
    for (struct span line; ok && lines_next(&lines, &line);) {
        struct pajek_section section = {.heading = text_trim(line), .line = lines.number, lines};
        section.kind = pajek_heading_kind(section.heading, &section.arguments);
        bool unknown = !section.kind && open != above && span_starts_with(section.heading, "*");
        ok = check_line(section.heading, unknown, err) || refusal_at(err, lines.number);
        if (!ok || !section.kind)
            continue;
        open->rest.size = (size_t)(line.data - open->rest.data);
        buffer_add(&list, &section, sizeof section);
        *sections = (struct pajek_sections){(void *)list.data, list.size / sizeof section};
        if ((ok = buffer_ok(&list, err)))
            open = &sections->list[sections->count - 1].body;
    }
    return ok;
}
