/* What Helios can read from a BXNet or ZXNet file. */
#include "formats/bxnet/internal.h"
#include "formats/helios/follow.h"

#include <errno.h>

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope;
    if (name[0] == '\0')
        return error_set(err, EINVAL, "an attribute needs a name");
    if (type.kind == KIND_JSON)
        return error_set(err, EINVAL,
                         "BXNet and ZXNet have no json type for %s; keep the text in a string",
                         QUOTE(name, strlen(name)));
    if (kind_width(type.kind) == 0 && type.kind != KIND_STRING && type.dimension != 1)
        return error_set(err, EINVAL,
                         "%s cannot be a vector of multi-categories; use one attribute for each",
                         QUOTE(name, strlen(name)));
    return true;
}

static bool allow_missing(struct type type)
{
    return type.kind == KIND_STRING || type.kind == KIND_CATEGORY;
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    (void)type;
    if (text.size > 0 && memchr(text.data, 0, text.size))
        return error_set(err, EINVAL, "%s has a NUL byte, where Helios would cut it off; remove it",
                         QUOTE(text.data, text.size));
    return true;
}

const struct rules bx_rules = {
    .allow_attribute = allow_attribute,
    .allow_missing = allow_missing,
    .allow_text = allow_text,
    .follow = helios_follow,
};
