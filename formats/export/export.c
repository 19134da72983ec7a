#include "formats/export/export.h"

#include "model/base/encoding.h"

#include <errno.h>

bool export_allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope, (void)name, (void)type, (void)err;
    return true;
}

bool export_allow_missing(struct type type)
{
    (void)type;
    return true;
}

bool export_allow_utf8(struct type type, struct span text, struct error *err)
{
    (void)type;
    return utf8_valid(text) ||
           error_set(err, EINVAL, "%s is not UTF-8, as this format needs; ZXNet can store it",
                     QUOTE(text.data, text.size));
}
