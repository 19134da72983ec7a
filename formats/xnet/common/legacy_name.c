#include "formats/xnet/common/legacy_name.h"

#include "formats/xnet/common/line.h"

#include <stdio.h>

#define CATEGORY_SUFFIX "__category"
#define MULTI_PREFIX "__multicategory"
#define WEIGHTED_PREFIX "__multicategory_weighted"

static enum kind read_prefix(struct span *name)
{
    if (!span_starts_with(*name, MULTI_PREFIX))
        return KIND_STRING;
    bool weighted = span_starts_with(*name, WEIGHTED_PREFIX);
    const char *base = name->data + strlen(weighted ? WEIGHTED_PREFIX : MULTI_PREFIX);
    const char *end = end_of(*name);
    if (base < end && (*base == '_' || *base == ':'))
        base++;
    if (base == end)
        return KIND_STRING;
    *name = between(base, end);
    return weighted ? KIND_WEIGHTED_MULTICATEGORY : KIND_MULTICATEGORY;
}

enum kind xnet_legacy_name_read(struct span *name)
{
    enum kind kind = read_prefix(name);
    size_t suffix = strlen(CATEGORY_SUFFIX);
    if (kind != KIND_STRING || name->size <= suffix ||
        !is_word(between(end_of(*name) - suffix, end_of(*name)), CATEGORY_SUFFIX))
        return kind;
    name->size -= suffix;
    return KIND_CATEGORY;
}

void xnet_legacy_name_print(struct buffer *out, const char *name, enum kind kind)
{
    if (kind == KIND_WEIGHTED_MULTICATEGORY)
        buffer_add_text(out, WEIGHTED_PREFIX "_");
    else if (kind == KIND_MULTICATEGORY && span_starts_with(span_of(name), "weighted"))
        buffer_add_text(out, MULTI_PREFIX ":"); /* an underscore would spell the other prefix */
    else if (kind == KIND_MULTICATEGORY)
        buffer_add_text(out, MULTI_PREFIX "_");
    buffer_add_text(out, name);
    if (kind == KIND_CATEGORY)
        buffer_add_text(out, CATEGORY_SUFFIX);
}

static bool is_free(const struct graph *graph, enum scope scope, const char *name, const char *own)
{
    return (own && strcmp(name, own) == 0) || !graph_attribute(graph, scope, name);
}

struct implied_name xnet_implied_name(const struct graph *graph, enum scope scope, const char *own)
{
    struct implied_name name = {"Label"};
    if (scope == SCOPE_NODES && is_free(graph, scope, name.text, own))
        return name;
    const char *base = scope == SCOPE_NODES ? "name" : "weight";
    (void)snprintf(name.text, sizeof name.text, "%s", base);
    for (size_t number = 1; !is_free(graph, scope, name.text, own); number++)
        (void)snprintf(name.text, sizeof name.text, "%s.%zu", base, number);
    return name;
}
