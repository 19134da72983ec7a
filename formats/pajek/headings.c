#include "formats/pajek/headings.h"

#include <errno.h>

static bool parse_relation(struct span text, int32_t *number)
{
    uint64_t wide = 0;
    bool ok = pajek_parse_count(text, &wide) && wide < INT32_MAX;
    *number = ok ? (int32_t)wide : 0;
    return ok;
}

bool pajek_read_heading(const struct pajek_section *section, struct edges_heading *heading,
                        struct error *err)
{
    *heading = (struct edges_heading){0};
    struct span rest = section->arguments;
    bool ok = true;
    if (span_starts_with(rest, ":")) {
        rest = span_after(rest, 1);
        heading->relation = text_word(&rest);
        ok = parse_relation(heading->relation, &(int32_t){0});
        struct pajek_word name = {text_trim(rest), false};
        if (!span_starts_with(name.text, "\""))
            rest.size = 0;
        else if (!pajek_take_word(&rest, &name, err))
            return refusal_at(err, section->line);
        heading->name = name.quoted || !pajek_line_ended(name.text) ? name.text : span_of("");
    } else if (!pajek_line_ended(rest)) {
        ok = heading->counts = pajek_parse_count(text_word(&rest), &heading->count);
    }
    if (ok && pajek_line_ended(rest))
        return true;
    error_set(err, EINVAL,
              "%s is no heading of edges; write the keyword alone, or add a relation as in :1 "
              "\"likes\"",
              QUOTE(section->heading.data, section->heading.size));
    return refusal_at(err, section->line);
}

static bool intern_relation(struct pajek_network *network, struct span name, int32_t *code,
                            struct error *err)
{
    struct buffer text = {0};
    pajek_add_text(&text, name);
    bool ok = buffer_ok(&text, err) &&
              (network->relations || (network->relations = dictionary_new(err))) &&
              dictionary_intern(network->relations, buffer_span(&text), code, err);
    buffer_free(&text);
    return ok;
}

bool pajek_relation_numbered(struct pajek_network *network, struct span digits, int32_t *code,
                             struct error *err)
{
    int32_t number;
    struct span known;
    if (!parse_relation(digits, &number))
        return error_set(err, EINVAL, "%s is no relation; write its number before the colon",
                         QUOTE(digits.data, digits.size));
    if (!dictionary_label(network->relation_numbers, number, &known))
        return intern_relation(network, digits, code, err);
    *code = (int32_t)load_u32(known.data);
    return true;
}

bool pajek_name_relations(struct pajek_network *network, struct pajek_sections sections,
                          struct error *err)
{
    bool ok = (network->relation_numbers = dictionary_new(err));
    for (size_t i = 0; ok && i < sections.count; i++) {
        struct edges_heading heading;
        int32_t number;
        int32_t code;
        ok = pajek_read_heading(&sections.list[i], &heading, err);
        if (ok && heading.name.size > 0 && parse_relation(heading.relation, &number) &&
            !dictionary_label(network->relation_numbers, number, &(struct span){0}))
            ok = intern_relation(network, heading.name, &code, err) &&
                 dictionary_add(network->relation_numbers, number,
                                (struct span){(const char *)&code, sizeof code}, err);
    }
    return ok;
}

bool pajek_relation_of_heading(struct pajek_network *network, const struct edges_heading *heading,
                               int32_t *code, struct error *err)
{
    *code = CATEGORY_MISSING;
    if (heading->name.size > 0)
        return intern_relation(network, heading->name, code, err);
    return heading->relation.size == 0 ||
           pajek_relation_numbered(network, heading->relation, code, err);
}
