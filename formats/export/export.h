/* The rules shared by the exports: formats that `convert` writes and heliosfs does not read. */
#ifndef FORMATS_EXPORT_EXPORT_H
#define FORMATS_EXPORT_EXPORT_H

#include "formats/format.h"

bool export_allow_attribute(enum scope scope, const char *name, struct type type,
                            struct error *err);
bool export_allow_missing(struct type type);
bool export_allow_utf8(struct type type, struct span text, struct error *err);

#define EXPORT_RULES                                                                               \
    .allow_missing = export_allow_missing, .text_ids = true, .escapes_lost_text = true

#endif
