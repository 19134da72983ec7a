#include "formats/xml/pattern.h"

#include "model/base/search.h"

struct blank {
    uint32_t start, end;
};

struct bearing {
    uint32_t start, inner, end;
    bool is_blank; /* its content is one */
};

static size_t blank_count(const struct xml_pattern *pattern)
{
    return pattern->blanks.size / sizeof(struct blank);
}

/* Those that end before `place`. */
static uint32_t blanks_before(const struct xml_pattern *pattern, uint32_t place)
{
    const struct blank *blanks = (const void *)pattern->blanks.data;
    size_t count = 0;
    SEARCH_PAST(count, blank_count(pattern), i, blanks[i].end < place);
    return (uint32_t)count;
}

static bool holds_value(const struct part *part)
{
    return part->form == PART_ATTRIBUTE ||
           (part->shape != SHAPE_MARKUP && part->inner_end < part->end);
}

/* An element's attributes are parts that follow it, but their blanks come before its own. */
static void add_blanks(struct xml_pattern *pattern, const struct parsed *parsed, uint32_t element)
{
    FOR_CHILDREN (child, parsed, element) {
        const struct part *part = part_at(parsed, child);
        if (part->form == PART_ATTRIBUTE)
            buffer_add(&pattern->blanks, &(struct blank){part->inner, part->inner_end},
                       sizeof(struct blank));
    }
    const struct part *own = part_at(parsed, element);
    if (holds_value(own))
        buffer_add(&pattern->blanks, &(struct blank){own->inner, own->inner_end},
                   sizeof(struct blank));
}

static bool copy(struct buffer *to, struct span from)
{
    to->size = 0;
    if (from.size > 0)
        buffer_add(to, from.data, from.size);
    return !to->failed;
}

void xml_pattern_learn(struct xml_pattern *pattern, const struct parsed *parsed)
{
    pattern->text.size = pattern->blanks.size = pattern->bearings.size = 0;
    for (uint32_t part = FIRST_PART; part < parsed_count(parsed); part++) {
        if (part_at(parsed, part)->form == PART_COMMENT)
            return;
        if (part_at(parsed, part)->form == PART_GROUP)
            add_blanks(pattern, parsed, part);
    }
    for (uint32_t number = WHOLE_TEXT; number < parsed_count(parsed); number++) {
        const struct part *part = part_at(parsed, number);
        struct bearing bearing = {
            blanks_before(pattern, part->start), blanks_before(pattern, part->inner),
            blanks_before(pattern, part->end), number != WHOLE_TEXT && holds_value(part)};
        buffer_add(&pattern->bearings, &bearing, sizeof bearing);
    }
    if (pattern->blanks.failed || pattern->bearings.failed ||
        !buffer_room(&pattern->shifts, (blank_count(pattern) + 1) * sizeof(uint32_t)) ||
        !copy(&pattern->parts, buffer_span(&parsed->parts)) ||
        !copy(&pattern->decodings, buffer_span(&parsed->decodings)) ||
        !copy(&pattern->text, parsed->text))
        pattern->text.size = 0;
}

/* Printable ASCII that reads as itself, in an attribute and in an element. */
static bool is_plain(unsigned char byte)
{
    const uint64_t below_64 =
        UINT64_MAX << ' ' & ~(UINT64_C(1) << '"' | UINT64_C(1) << '\'' | UINT64_C(1) << '&' |
                              UINT64_C(1) << '<' | UINT64_C(1) << '>');
    return byte < 64 ? below_64 >> byte & 1 : byte <= '~';
}

/* Sets the shifts, which wrap around where the text has moved back. */
static bool fits(struct xml_pattern *pattern, struct span text)
{
    const struct blank *blanks = (const void *)pattern->blanks.data;
    uint32_t *shifts = (void *)pattern->shifts.data;
    size_t from = 0;
    size_t at = 0;
    for (size_t i = 0;; from = blanks[i++].end) {
        shifts[i] = (uint32_t)(at - from);
        size_t markup = (i < blank_count(pattern) ? blanks[i].start : pattern->text.size) - from;
        if (markup > text.size - at ||
            memcmp(text.data + at, pattern->text.data + from, markup) != 0)
            return false;
        at += markup;
        if (i == blank_count(pattern))
            return at == text.size;
        while (at < text.size && is_plain((unsigned char)text.data[at]))
            at++;
    }
}

bool xml_pattern_apply(struct xml_pattern *pattern, struct parsed *parsed)
{
    if (pattern->text.size == 0 || !fits(pattern, parsed->text) ||
        !copy(&parsed->decodings, buffer_span(&pattern->decodings)) ||
        !copy(&parsed->parts, buffer_span(&pattern->parts)))
        return false;
    const struct bearing *bearing = (const void *)pattern->bearings.data;
    const uint32_t *shifts = (const void *)pattern->shifts.data;
    for (uint32_t number = WHOLE_TEXT; number < parsed_count(parsed); number++, bearing++) {
        struct part *part = part_at(parsed, number);
        part->start += shifts[bearing->start];
        part->name += shifts[bearing->start];
        part->name_end += shifts[bearing->start];
        part->inner += shifts[bearing->inner];
        part->inner_end += shifts[bearing->end];
        part->end += shifts[bearing->end];
        if (bearing->is_blank) {
            part->decoded = false;
            part->text = part->inner;
            part->text_end = part->inner_end;
        }
    }
    return true;
}

void xml_pattern_free(struct xml_pattern *pattern)
{
    buffer_free(&pattern->text);
    buffer_free(&pattern->parts);
    buffer_free(&pattern->decodings);
    buffer_free(&pattern->blanks);
    buffer_free(&pattern->bearings);
    buffer_free(&pattern->shifts);
}
