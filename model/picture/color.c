#include "model/picture/color.h"

#include "model/base/escape.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

/* SVG's colour keywords, each between blanks. */
static const char keywords[] =
    " "
    "aliceblue antiquewhite aqua aquamarine azure beige bisque black blanchedalmond blue "
    "blueviolet brown burlywood cadetblue chartreuse chocolate coral cornflowerblue cornsilk "
    "crimson cyan darkblue darkcyan darkgoldenrod darkgray darkgreen darkgrey darkkhaki "
    "darkmagenta darkolivegreen darkorange darkorchid darkred darksalmon darkseagreen "
    "darkslateblue darkslategray darkslategrey darkturquoise darkviolet deeppink deepskyblue "
    "dimgray dimgrey dodgerblue firebrick floralwhite forestgreen fuchsia gainsboro ghostwhite "
    "gold goldenrod gray green greenyellow grey honeydew hotpink indianred indigo ivory khaki "
    "lavender lavenderblush lawngreen lemonchiffon lightblue lightcoral lightcyan "
    "lightgoldenrodyellow lightgray lightgreen lightgrey lightpink lightsalmon lightseagreen "
    "lightskyblue lightslategray lightslategrey lightsteelblue lightyellow lime limegreen linen "
    "magenta maroon mediumaquamarine mediumblue mediumorchid mediumpurple mediumseagreen "
    "mediumslateblue mediumspringgreen mediumturquoise mediumvioletred midnightblue mintcream "
    "mistyrose moccasin navajowhite navy oldlace olive olivedrab orange orangered orchid "
    "palegoldenrod palegreen paleturquoise palevioletred papayawhip peachpuff peru pink plum "
    "powderblue purple red rosybrown royalblue saddlebrown salmon sandybrown seagreen seashell "
    "sienna silver skyblue slateblue slategray slategrey snow springgreen steelblue tan teal "
    "thistle tomato turquoise violet wheat white whitesmoke yellow yellowgreen ";

struct color color_of_channels(const double *channels, double full)
{
    unsigned value = 0;
    for (size_t i = 0; i < 3; i++)
        value = value << 8 | (unsigned)lround(255 * fmin(fmax(channels[i] / full, 0), 1));
    struct color color;
    (void)snprintf(color.text, sizeof color.text, "#%06x", value);
    return color;
}

static bool parse_hex(struct span digits, struct color *color)
{
    size_t each = digits.size == 3 || digits.size == 4 ? 1 : 2;
    double channels[4];
    if (digits.size != 3 * each && digits.size != 4 * each)
        return false;
    for (size_t i = 0; i < digits.size / each; i++) {
        char pair[] = {digits.data[i * each], digits.data[i * each + each - 1]};
        if ((channels[i] = hex_pair(pair, sizeof pair)) < 0)
            return false;
    }
    *color = color_of_channels(channels, 255);
    return true;
}

bool color_parse(struct span text, struct color *color)
{
    if (span_starts_with(text, "#"))
        return parse_hex(span_after(text, 1), color);
    struct color name = {""};
    if (text.size == 0 || text.size >= sizeof name.text)
        return false;
    for (size_t i = 0; i < text.size; i++) {
        if (!isalpha((unsigned char)text.data[i]))
            return false;
        name.text[i] = (char)tolower((unsigned char)text.data[i]);
    }
    char word[sizeof name.text + 2];
    (void)snprintf(word, sizeof word, " %s ", name.text);
    if (!strstr(keywords, word))
        return false;
    *color = name;
    return true;
}
