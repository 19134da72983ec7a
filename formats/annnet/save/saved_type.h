/* Many Parquet types show as text or JSON. This keeps an edit from silently changing the type. */
#ifndef FORMATS_ANNNET_SAVE_SAVED_TYPE_H
#define FORMATS_ANNNET_SAVE_SAVED_TYPE_H

#include "formats/annnet/save/revision.h"

/* Sets `saved_field` and `kept`. `field` is in the opened table, or PARQUET_NO_COLUMN. */
MUST_CHECK bool an_respect_saved(struct revision *revision, size_t field,
                                 const struct attribute *attribute, struct amendment *amendment,
                                 struct error *err);

#endif
