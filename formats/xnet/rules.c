/* What each dialect can store so that it reads back the same, here and in Helios. */
#include "formats/helios/follow.h"
#include "formats/xnet/common/legacy_name.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/internal.h"
#include "model/base/encoding.h"

#include <errno.h>

#define OTHER_FORMAT "ZXNet and BXNet can"

static bool allow_name(const char *name, struct error *err)
{
    struct span text = span_of(name);
    if (!text_has(text, '"') && utf8_valid(text))
        return true;
    return error_set(
        err, EINVAL,
        "XNET cannot store the name %s, as it has a quote or is not UTF-8; " OTHER_FORMAT,
        QUOTE(text.data, text.size));
}

static bool refuse_type(const char *dialect, struct type type, const char *instead,
                        struct error *err)
{
    return error_set(err, EINVAL, "%s cannot store the type %s; use %s, or convert to %s", dialect,
                     type_name(type).text, instead, type.kind == KIND_JSON ? "annnet" : "ZXNet");
}

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope;
    if (type.kind == KIND_F64)
        return refuse_type("XNET 1.0.0", type, "f32", err);
    if (type.kind == KIND_BOOL)
        return refuse_type("XNET 1.0.0", type, "i32", err);
    if (type.kind == KIND_JSON || (type.kind == KIND_STRING && type.dimension > 1))
        return refuse_type("XNET 1.0.0", type, "string", err);
    return allow_name(name, err);
}

static bool allow_legacy_name(const char *name, enum kind kind, struct error *err)
{
    if (kind == KIND_F64)
        return allow_name(name, err);
    struct buffer stored = {0};
    xnet_legacy_name_print(&stored, name, kind);
    struct span read_back = buffer_span(&stored);
    bool ok = buffer_ok(&stored, err) &&
              (xnet_legacy_name_read(&read_back) == kind ||
               error_set(err, EINVAL,
                         "in legacy XNET the name %s stands for another type; choose another "
                         "name, or convert to XNET 1.0.0 or ZXNet",
                         QUOTE(name, strlen(name))));
    buffer_free(&stored);
    return ok && allow_name(name, err);
}

static bool allow_legacy_attribute(enum scope scope, const char *name, struct type type,
                                   struct error *err)
{
    if (scope == SCOPE_GRAPH)
        return error_set(err, EINVAL,
                         "legacy XNET cannot store graph attributes; XNET 1.0.0, " OTHER_FORMAT);
    bool text = type.kind == KIND_STRING || kind_has_labels(type.kind);
    if (text ? type.dimension > 1 : type.kind != KIND_F64 || type.dimension > 3)
        return refuse_type("legacy XNET", type, "f64, f64[2], f64[3], string or a category", err);
    return allow_legacy_name(name, type.kind, err);
}

/* A legacy None stays where it is, but none is added: Helios refuses it. */
static bool allow_missing(struct type type)
{
    return type.kind == KIND_CATEGORY;
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    (void)type;
    if (text_has(text, '\0'))
        return error_set(err, EINVAL, "%s has a NUL byte, which no Helios format stores; remove it",
                         QUOTE(text.data, text.size));
    return utf8_valid(text) ||
           error_set(err, EINVAL, "XNET cannot store %s, which is not UTF-8; " OTHER_FORMAT,
                     QUOTE(text.data, text.size));
}

static bool allow_legacy_text(struct type type, struct span text, struct error *err)
{
    if ((kind_has_labels(type.kind) && text.size == 0) ||
        (type.kind == KIND_CATEGORY && is_word(text, LEGACY_MISSING_LABEL)))
        return error_set(err, EINVAL,
                         "legacy XNET cannot store the label %s, which there means no label; "
                         "XNET 1.0.0, " OTHER_FORMAT,
                         QUOTE(text.data, text.size));
    return allow_text(type, text, err);
}

/* Helios reads every float as a double, and refuses one that underflows. */
static bool allow_subnormal(struct type type, struct error *err)
{
    return type.kind != KIND_F64 ||
           error_set(err, EINVAL,
                     "legacy XNET cannot store a number this close to zero; " OTHER_FORMAT);
}

const struct rules xnet_rules = {
    .allow_attribute = allow_attribute,
    .allow_missing = allow_missing,
    .allow_text = allow_text,
    .follow = helios_follow,
    .renumbers = true,
};

const struct rules xnet_legacy_rules = {
    .allow_attribute = allow_legacy_attribute,
    .allow_missing = allow_missing,
    .allow_text = allow_legacy_text,
    .allow_subnormal = allow_subnormal,
    .renumbers = true,
    .labels_only = true,
};
