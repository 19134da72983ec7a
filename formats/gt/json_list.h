/* Vectors that differ in length, to and from the JSON lists that show them. */
#ifndef FORMATS_GT_JSON_LIST_H
#define FORMATS_GT_JSON_LIST_H

#include "formats/gt/cursor.h"

/* Adds the vector at the cursor. */
MUST_CHECK bool gt_list_print(struct buffer *out, struct cursor *cursor, enum element element,
                              struct error *err);
/* Adds it as a vector. False unless `json` is a list whose items `element` holds exactly. */
bool gt_list_encode(struct buffer *out, struct span json, enum element element, bool big_endian);

#endif
