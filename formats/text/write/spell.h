/* Spells a new value the way the file spells its others. */
#ifndef FORMATS_TEXT_WRITE_SPELL_H
#define FORMATS_TEXT_WRITE_SPELL_H

#include "formats/text/common/syntax.h"

struct spelling_model {
    const struct syntax *syntax;
    struct span text; /* the value that is replaced, or another of its column; may be empty */
    unsigned shapes;  /* of the column */
};

void spell_real(struct buffer *out, double number, struct spelling_model model);
/* The value must not be missing. The result is in the block, or in `scratch`. */
struct spelled spell_value(const struct block *block, uint32_t row, struct spelling_model model,
                           struct buffer *scratch);

#endif
