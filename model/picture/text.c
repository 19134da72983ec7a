#include "model/picture/text.h"

#include "model/base/encoding.h"
#include "model/base/printable.h"

#include <ctype.h>

#define REPLACEMENT "\xef\xbf\xbd"
#define ELLIPSIS "\xe2\x80\xa6"

static struct span without_blanks(struct span text)
{
    while (text.size > 0 && isspace((unsigned char)text.data[0]))
        text = span_after(text, 1);
    return text;
}

static char *take_character(char *out, struct span *raw)
{
    if (isspace((unsigned char)raw->data[0])) {
        *raw = without_blanks(*raw);
        return raw->size > 0 ? stpcpy(out, " ") : out;
    }
    size_t length = utf8_sequence(raw->data, raw->size);
    struct span character = {raw->data, length > 0 ? length : 1};
    *raw = span_after(*raw, character.size);
    char shown[PRINTABLE_CHARACTER_MAX];
    struct span rest = character;
    size_t size = (size_t)(printable_take(shown, &rest, PRINTABLE_LINE) - shown);
    /* XML has no U+FFFE and U+FFFF. */
    bool fit = span_equal((struct span){shown, size}, character) &&
               (utf8_code_point(character.data, length) | 1) != 0xffff;
    return fit ? mempcpy(out, character.data, length) : stpcpy(out, REPLACEMENT);
}

struct text text_of(struct span raw)
{
    struct text text = {""};
    char *end = text.bytes;
    char *last = end;
    raw = without_blanks(raw);
    for (size_t count = 0; raw.size > 0 && count < TEXT_CHARACTERS_MAX; count++) {
        last = end;
        end = take_character(end, &raw);
    }
    if (without_blanks(raw).size > 0)
        end = stpcpy(last, ELLIPSIS);
    *end = '\0';
    return text;
}

static double character_width(uint32_t point)
{
    static const struct {
        const char *characters;
        double width;
    } ascii[] = {
        {"'IJijl", 0.30},        {" ,./:;\\f|", 0.35}, {"!()-[]rt", 0.42},
        {"\"*?_`sz", 0.54},      {"FLckvxy", 0.60},    {"ABCRVXZ", 0.70},
        {"&DGHNU#+<=>OQ", 0.84}, {"M^w~", 0.87},       {"%@Wm", 1.0},
    };
    if (point < 0x80) {
        for (size_t i = 0; i < COUNT_OF(ascii); i++)
            if (strchr(ascii[i].characters, (int)point))
                return ascii[i].width;
        return 0.66;
    }
    if ((point >= 0xe0 && point <= 0xff && point != 0xe6 && point != 0xf7))
        return 0.66; /* small letters with accents */
    if ((point >= 0x370 && point < 0x400) || (point >= 0x430 && point < 0x460))
        return 0.94; /* Greek, and small Cyrillic */
    bool is_symbol = (point >= 0x2030 && point < 0x2e80) || point > 0xffff;
    return is_symbol ? 1.5 : 1.1;
}

double text_width(const char *text)
{
    double width = 0;
    for (struct span rest = span_of(text); rest.size > 0;) {
        size_t length = utf8_sequence(rest.data, rest.size);
        width += character_width(utf8_code_point(rest.data, length));
        rest = span_after(rest, length);
    }
    return width;
}

void text_print_xml(struct buffer *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '&' || *text == '<' || *text == '>')
            buffer_add_text(out, *text == '&' ? "&amp;" : *text == '<' ? "&lt;" : "&gt;");
        else
            buffer_add_char(out, *text);
    }
}
