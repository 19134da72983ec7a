/* Cuts a line of a Pajek file into words, and reads them as text or numbers. */
#ifndef FORMATS_PAJEK_WORDS_H
#define FORMATS_PAJEK_WORDS_H

#include "model/base/lines.h"

struct pajek_word {
    struct span text; /* without its quotes */
    bool quoted;
};

/* Takes a word off `rest`; an empty one if none is left. Fails if its quote is not closed. */
MUST_CHECK bool pajek_take_word(struct span *rest, struct pajek_word *word, struct error *err);
/* Takes a number off `rest`, if one comes next. */
bool pajek_take_number(struct span *rest, struct span *number);
/* Whether nothing is left but spaces, or a comment. */
bool pajek_line_ended(struct span rest);

/* Each is true only if all of the text is the number. */
bool pajek_parse_count(struct span text, uint64_t *count);
bool pajek_parse_integer(struct span text, int64_t *number);
bool pajek_parse_real(struct span text, double *number);

/* Adds `text`, with references such as &#269; turned into their characters. */
void pajek_add_text(struct buffer *out, struct span text);

#endif
