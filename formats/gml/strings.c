/* GML's strings have no escapes but HTML's entities. A backslash is plain text. */
#include "formats/gml/gml.h"
#include "model/base/encoding.h"
#include "model/base/lines.h"

#include <ctype.h>
#include <stdlib.h>

#define ENTITY_MAX 10 /* between & and ; */
#define CODE_POINT_MAX 0x10ffff

/* The entities of HTML 4 and XML, in runs of consecutive code points. */
static const struct {
    uint32_t first;
    const char *names;
} entities[] = {
    /* clang-format off */
    {34, "quot"}, {38, "amp apos"}, {60, "lt"}, {62, "gt"},
    {160, "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr "
          "deg plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 "
          "frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc "
          "Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times "
          "Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml "
          "aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde "
          "ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn "
          "yuml"}, {338, "OElig oelig"}, {352, "Scaron scaron"}, {376, "Yuml"}, {402, "fnof"},
    {710, "circ"}, {732, "tilde"},
    {913, "Alpha Beta Gamma Delta Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi "
          "Rho"}, {931, "Sigma Tau Upsilon Phi Chi Psi Omega"},
    {945, "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi "
          "rho sigmaf sigma tau upsilon phi chi psi omega"}, {977, "thetasym upsih"}, {982, "piv"},
    {8194, "ensp emsp"}, {8201, "thinsp"}, {8204, "zwnj zwj lrm rlm"}, {8211, "ndash mdash"},
    {8216, "lsquo rsquo sbquo"}, {8220, "ldquo rdquo bdquo"}, {8224, "dagger Dagger bull"},
    {8230, "hellip"}, {8240, "permil"}, {8242, "prime Prime"}, {8249, "lsaquo rsaquo"},
    {8254, "oline"}, {8260, "frasl"}, {8364, "euro"}, {8465, "image"}, {8472, "weierp"},
    {8476, "real"}, {8482, "trade"}, {8501, "alefsym"}, {8592, "larr uarr rarr darr harr"},
    {8629, "crarr"}, {8656, "lArr uArr rArr dArr hArr"}, {8704, "forall"}, {8706, "part exist"},
    {8709, "empty"}, {8711, "nabla isin notin"}, {8715, "ni"}, {8719, "prod"}, {8721, "sum minus"},
    {8727, "lowast"}, {8730, "radic"}, {8733, "prop infin"}, {8736, "ang"},
    {8743, "and or cap cup int"}, {8756, "there4"}, {8764, "sim"}, {8773, "cong"}, {8776, "asymp"},
    {8800, "ne equiv"}, {8804, "le ge"}, {8834, "sub sup nsub"}, {8838, "sube supe"},
    {8853, "oplus"}, {8855, "otimes"}, {8869, "perp"}, {8901, "sdot"},
    {8968, "lceil rceil lfloor rfloor"}, {9001, "lang rang"}, {9674, "loz"}, {9824, "spades"},
    {9827, "clubs"}, {9829, "hearts diams"},
    /* clang-format on */
};

/* These two give 0 for what stands for no character. */

static uint32_t numbered_character(struct span number)
{
    char digits[ENTITY_MAX + 1] = {0};
    bool hex = number.size > 0 && number.data[0] == 'x';
    memcpy(digits, number.data + hex, number.size - hex);
    char *end;
    unsigned long point = strtoul(digits, &end, hex ? 16 : 10);
    bool surrogate = point >= 0xd800 && point <= 0xdfff;
    return isxdigit((unsigned char)digits[0]) && (size_t)(end - digits) == number.size - hex &&
                   point <= CODE_POINT_MAX && !surrogate
               ? (uint32_t)point
               : 0;
}

static uint32_t named_character(struct span name)
{
    for (size_t i = 0; i < COUNT_OF(entities); i++) {
        uint32_t point = entities[i].first;
        for (struct span names = span_of(entities[i].names); names.size > 0; point++)
            if (span_equal(text_cut(&names, ' '), name))
                return point;
    }
    return 0;
}

/* The standard's encoding is Latin-1, and many programs write UTF-8. */
void gml_decode(struct buffer *out, struct span spelled)
{
    bool latin = !utf8_valid(spelled);
    for (size_t at = 0; at < spelled.size; at++) {
        unsigned char byte = (unsigned char)spelled.data[at];
        size_t left = spelled.size - at - 1;
        const char *start = spelled.data + at + 1;
        const char *end =
            byte == '&' ? memchr(start, ';', left <= ENTITY_MAX ? left : ENTITY_MAX + 1) : NULL;
        struct span name = {start, end ? (size_t)(end - start) : 0};
        uint32_t point = name.size == 0        ? 0
                         : name.data[0] == '#' ? numbered_character(span_after(name, 1))
                                               : named_character(name);
        at += point ? name.size + 1 : 0;
        if (point || latin)
            utf8_add(out, point ? point : byte);
        else
            buffer_add_char(out, (char)byte);
    }
}

/* graph-tool and Helios would take a backslash at the end for an escape of the closing quote. */
void gml_encode(struct buffer *out, struct span text, bool ascii_only)
{
    for (size_t at = 0, length; at < text.size; at += length) {
        length = utf8_sequence(text.data + at, text.size - at);
        length += length == 0;
        uint32_t point = utf8_code_point(text.data + at, length);
        if (point == '"' || point == '&')
            buffer_add_text(out, point == '"' ? "&quot;" : "&amp;");
        else if ((point < ' ' && point != '\t') || (point > '~' && ascii_only) ||
                 (point == '\\' && at + 1 == text.size))
            buffer_printf(out, "&#%u;", point);
        else
            buffer_add(out, text.data + at, length);
    }
}
