/* Colours, checked so that they can stand in SVG as they are. */
#ifndef MODEL_PICTURE_COLOR_H
#define MODEL_PICTURE_COLOR_H

#include "model/base/buffer.h"

struct color {
    char text[24]; /* #rrggbb or a keyword; empty for the default */
};

/* Red, green and blue, from 0 to `full`. */
struct color color_of_channels(const double *channels, double full);
/* A keyword, or # and 3, 4, 6 or 8 hex digits. Alpha is left out. */
bool color_parse(struct span text, struct color *color);

#endif
