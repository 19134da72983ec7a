/* Users' text, made fit for one short line of a picture. */
#ifndef MODEL_PICTURE_TEXT_H
#define MODEL_PICTURE_TEXT_H

#include "model/base/buffer.h"

#define TEXT_CHARACTERS_MAX 28
#define LINE_HEIGHT 1.2 /* in font sizes */

/* UTF-8 that XML can hold, not yet escaped. */
struct text {
    char bytes[4 * TEXT_CHARACTERS_MAX + 1];
};

/* White space becomes one blank, what cannot be shown U+FFFD, and the end of a long text "…". */
struct text text_of(struct span raw);
/* In font sizes. The viewer chooses the font, so this allows for a wide one, DejaVu Sans. */
double text_width(const char *text);
void text_print_xml(struct buffer *out, const char *text);

#endif
