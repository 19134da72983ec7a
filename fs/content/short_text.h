/* The text of the files that are not one line per element. */
#ifndef FS_CONTENT_SHORT_TEXT_H
#define FS_CONTENT_SHORT_TEXT_H

#include "fs/paths/place.h"

/* The place exists in `data`. Not for info, status and errors, which the volume words. */
MUST_CHECK bool short_text_print(struct buffer *out, const struct place *place,
                                 const struct place_data *data, struct error *err);

#endif
