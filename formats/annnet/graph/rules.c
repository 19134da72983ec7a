#include "formats/annnet/graph/rules.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/graph/complete.h"
#include "model/base/encoding.h"
#include "model/values/name.h"

#include <errno.h>

static const char *const reserved[SCOPE_COUNT][12] = {
    [SCOPE_NODES] = {"node_id", "vertex_id"},
    [SCOPE_EDGES] = {"edge_id", "source", "target", "edge_type", "slice", "slice_weight", "kind",
                     "members", "head", "tail", "flexible"},
};

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    struct excerpt quoted = excerpt_of(name, strlen(name));
    struct type fixed = an_structural_type(scope, name);
    if (fixed.dimension > 0)
        return type_equal(type, fixed) ||
               (fixed.kind == KIND_F64 && type.kind == KIND_F32 && type.dimension == 1) ||
               error_set(err, EINVAL, "in annnet %s is always %s; use that type or another name",
                         quoted.text, type_name(fixed).text);
    for (const char *const *word = reserved[scope]; *word; word++)
        if (strcmp(name, *word) == 0)
            return error_set(err, EINVAL, "annnet reserves the name %s; use another", quoted.text);
    bool is_shadowed = name[0] == NAME_SHADOWED && an_attribute_name(scope, name + 1) != name + 1;
    if (!is_shadowed && !utf8_valid(span_of(name)))
        return error_set(err, EINVAL, "the name %s is not UTF-8; use another", quoted.text);
    if (type.dimension != 1 || kind_has_labels(type.kind))
        return error_set(err, EINVAL,
                         "annnet has no type %s for %s; use string or json, or a ZXNet file",
                         type_name(type).text, quoted.text);
    return true;
}

static bool allow_missing(struct type type)
{
    (void)type;
    return true;
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    (void)type;
    return utf8_valid(text) ||
           error_set(err, EINVAL, "%s is not UTF-8, as annnet needs; a ZXNet file could hold it",
                     QUOTE(text.data, text.size));
}

const struct rules an_rules = {
    .allow_attribute = allow_attribute,
    .allow_missing = allow_missing,
    .allow_text = allow_text,
    .complete = an_complete,
    .text_ids = true,
    .hyperedges = true,
};
