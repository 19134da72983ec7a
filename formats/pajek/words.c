#include "formats/pajek/words.h"

#include "model/base/encoding.h"
#include "model/base/number.h"

#include <errno.h>

/*
 * Pajek has no escape for a quote, and real labels have them all the same. So a quote closes a word
 * only before a space or the line's end, and if possible with the quotes inside in pairs.
 */
static size_t closing_quote(struct span text)
{
    size_t unpaired = 0;
    for (size_t at = 1, inside = 0; at < text.size; at++) {
        if (text.data[at] != '"')
            continue;
        bool ends_word = at + 1 == text.size || text_is_space(text.data[at + 1]);
        if (ends_word && inside % 2 == 0)
            return at;
        if (ends_word && unpaired == 0)
            unpaired = at;
        inside++;
    }
    return unpaired;
}

static struct span after_spaces(struct span text)
{
    while (text.size > 0 && text_is_space(text.data[0]))
        text = span_after(text, 1);
    return text;
}

bool pajek_take_word(struct span *rest, struct pajek_word *word, struct error *err)
{
    struct span text = after_spaces(*rest);
    if (!span_starts_with(text, "\"")) {
        *word = (struct pajek_word){text_word(rest), false};
        return true;
    }
    size_t end = closing_quote(text);
    *word = (struct pajek_word){{text.data + 1, end > 0 ? end - 1 : 0}, true};
    *rest = span_after(text, end + 1);
    return end > 0 || error_set(err, EINVAL,
                                "the quote that starts %s is not closed; end it with a quote, "
                                "before a space or the end of the line",
                                QUOTE(text.data, text.size));
}

bool pajek_take_number(struct span *rest, struct span *number)
{
    struct span after = *rest;
    *number = text_word(&after);
    if (!pajek_parse_real(*number, &(double){0}))
        return false;
    *rest = after;
    return true;
}

bool pajek_line_ended(struct span rest)
{
    rest = after_spaces(rest);
    return rest.size == 0 || rest.data[0] == '%';
}

bool pajek_parse_count(struct span text, uint64_t *count)
{
    return text_is_digits(text) &&
           number_parse_u64(text.data, text.data + text.size, count) == text.data + text.size;
}

bool pajek_parse_integer(struct span text, int64_t *number)
{
    return text.size > 0 &&
           number_parse_i64(text.data, text.data + text.size, number) == text.data + text.size;
}

bool pajek_parse_real(struct span text, double *number)
{
    return text.size > 0 &&
           number_parse_f64(text.data, text.data + text.size, number) == text.data + text.size;
}

/* Takes a reference off `rest`, which follows an ampersand. */
static bool take_reference(struct span *rest, uint64_t *point)
{
    if (!span_starts_with(*rest, "#"))
        return false;
    struct span number = span_after(*rest, 1);
    struct span after = span_after(number, text_digits(number));
    number.size -= after.size;
    if (!span_starts_with(after, ";") || !pajek_parse_count(number, point) || *point == 0 ||
        !is_code_point(*point))
        return false;
    *rest = span_after(after, 1);
    return true;
}

void pajek_add_text(struct buffer *out, struct span text)
{
    while (text.size > 0) {
        size_t size = text.size;
        struct span plain = text_cut(&text, '&');
        buffer_add(out, plain.data, plain.size);
        uint64_t point;
        if (take_reference(&text, &point))
            utf8_add(out, (uint32_t)point);
        else if (plain.size < size)
            buffer_add_char(out, '&');
    }
}
