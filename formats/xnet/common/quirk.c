#include "formats/xnet/common/quirk.h"

#include <inttypes.h>

static const char *const warning_texts[QUIRK_COUNT] = {
    [QUIRK_GZIP] = "a gzipped file; gunzip it",
    [QUIRK_OTHER_CODEC] = "a compressed file; unpack it",
    [QUIRK_ENCODING] = "text that is not plain UTF-8; any edit saves it as UTF-8",
    [QUIRK_DIRECTIVE_SPELLING] = "this spelling of a directive; use lower case, then a space",
    [QUIRK_NAME_SPELLING] = "a quote or a stray backslash in a name; rename the attribute",
    [QUIRK_WIDE_VECTOR] = "a legacy vector other than v2 and v3; split the attribute",
    [QUIRK_NO_VERTICES] = "a #v block in a graph with no vertices; drop the attribute",
    [QUIRK_EMPTY_CATEGORY_BLOCK] = "a category with no values and no dictionary; drop it",
    [QUIRK_NO_DICTIONARY] = "a multi-category with no dictionary; any edit of it adds one",
    [QUIRK_BLANK_LINE] = "a blank line here; delete it",
    [QUIRK_COMMENT_AFTER_EDGES] = "a comment right after the edge list; move it above #edges",
    [QUIRK_NAME_TAKEN] = "these names or weights beside an attribute Label or weight; rename it",
    [QUIRK_UNDECLARED_WEIGHT] = "a weight unless the #edges line says weighted; change that line",
    [QUIRK_ABSENT_WEIGHT] = "an edge with no weight in a weighted list; add its weight, 1",
    [QUIRK_NONE] = "None as a number; write nan",
    [QUIRK_SUBNORMAL] = "a number this close to zero; write 0",
    [QUIRK_HEX_ESCAPE] = "a \\x escape; write the byte itself",
    [QUIRK_COLON_IN_LABEL] = "a colon in an unquoted label; quote the label",
};

void xnet_quirks_note(struct quirks *quirks, unsigned bits, uint64_t line)
{
    for (unsigned quirk = 0; quirk < QUIRK_COUNT; quirk++) {
        if (!(bits & QUIRK_BIT(quirk)))
            continue;
        uint64_t first = atomic_load(&quirks->lines[quirk]);
        while (first == 0 || line < first) {
            if (atomic_compare_exchange_weak(&quirks->lines[quirk], &first, line))
                break;
        }
    }
}

void xnet_quirks_warn(const struct quirks *quirks, const char *file, const struct notices *warnings)
{
    for (unsigned quirk = 0; quirk < QUIRK_COUNT; quirk++) {
        uint64_t line = quirks->lines[quirk];
        if (line > 0)
            notice(warnings, "%s:%" PRIu64 ": Helios cannot read %s", file, line,
                   warning_texts[quirk]);
    }
}
