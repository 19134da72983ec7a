/* Values as Python's repr writes them. */
#ifndef FORMATS_CSV_PYTHON_TEXT_H
#define FORMATS_CSV_PYTHON_TEXT_H

#include "model/base/buffer.h"

/*
 * Takes a value off `rest`, up to a `separator` outside quotes and brackets, or to the end. False
 * if there is no value, or if its quotes or brackets do not close.
 */
bool python_cut(struct span *rest, char separator, struct span *value);
/*
 * A string without its quotes and escapes, a numpy scalar without its type, and anything else as
 * it is. `text` may be in `storage`. Returns whether the value is a string.
 */
bool python_value_text(struct span value, struct buffer *storage, struct span *text);

#endif
