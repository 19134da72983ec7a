/* Records what we accept but Helios refuses or misreads, so that `check` can warn of it. */
#ifndef FORMATS_XNET_COMMON_QUIRK_H
#define FORMATS_XNET_COMMON_QUIRK_H

#include "model/base/error.h"

#include <stdatomic.h>

enum quirk {
    QUIRK_GZIP,
    QUIRK_OTHER_CODEC,
    QUIRK_ENCODING,
    QUIRK_DIRECTIVE_SPELLING,
    QUIRK_NAME_SPELLING,
    QUIRK_WIDE_VECTOR,
    QUIRK_NO_VERTICES,
    QUIRK_EMPTY_CATEGORY_BLOCK,
    QUIRK_NO_DICTIONARY,
    QUIRK_BLANK_LINE,
    QUIRK_COMMENT_AFTER_EDGES,
    QUIRK_NAME_TAKEN,
    QUIRK_UNDECLARED_WEIGHT,
    QUIRK_ABSENT_WEIGHT,
    QUIRK_NONE,
    QUIRK_SUBNORMAL,
    QUIRK_HEX_ESCAPE,
    QUIRK_COLON_IN_LABEL,
    QUIRK_COUNT,
};

#define QUIRK_BIT(quirk) (1u << (quirk))

/* The first line with each quirk, or 0. Noted from any thread. */
struct quirks {
    _Atomic uint64_t lines[QUIRK_COUNT];
};

void xnet_quirks_note(struct quirks *quirks, unsigned bits, uint64_t line);
void xnet_quirks_warn(const struct quirks *quirks, const char *file,
                      const struct notices *warnings);

#endif
