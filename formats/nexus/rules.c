/* What Nexus can store. Constraints are checked only at the save, once a transaction is whole. */
#include "formats/nexus/catalog.h"
#include "formats/nexus/mapping.h"
#include "model/base/encoding.h"
#include "model/graph/codes.h"
#include "model/graph/rows.h"

#include <errno.h>

static bool refuse_tags(enum scope scope, struct error *err)
{
    return error_set(err, EINVAL, "Nexus keeps %s in %s, which must stay a %s; edit its values",
                     scope == SCOPE_NODES ? "labels" : "relationship types",
                     mapping_tag_name(scope),
                     type_name(scope == SCOPE_NODES ? LABELS_TYPE : TYPE_TYPE).text);
}

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    struct span key = span_of(mapping_key(name));
    if (scope == SCOPE_GRAPH)
        return error_set(err, EINVAL, "Nexus has no graph attributes; ZXNet can store %s",
                         QUOTE(key.data, key.size));
    if (strcmp(name, mapping_tag_name(scope)) == 0)
        return type_equal(type, scope == SCOPE_NODES ? LABELS_TYPE : TYPE_TYPE) ||
               refuse_tags(scope, err);
    if (key.size == 0 || !utf8_valid(key) ||
        (key.data != name && strcmp(key.data, mapping_tag_name(scope)) != 0))
        return error_set(err, EINVAL, "%s is not UTF-8, as a property's name must be; rename it",
                         QUOTE(name, strlen(name)));
    enum kind kind = type.kind;
    if (type.dimension == 1 && (kind == KIND_BOOL || kind == KIND_I64 || kind == KIND_F64 ||
                                kind == KIND_STRING || kind == KIND_JSON))
        return true;
    return error_set(err, EINVAL,
                     "Nexus has no %s for %s; use bool, i64, f64, string or json, or else ZXNet",
                     type_name(type).text, QUOTE(key.data, key.size));
}

static bool allow_missing(struct type type)
{
    return type.kind != KIND_MULTICATEGORY;
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    if (!utf8_valid(text))
        return error_set(err, EINVAL, "%s is not UTF-8, which Nexus needs; ZXNet can store it",
                         QUOTE(text.data, text.size));
    if (kind_has_labels(type.kind) && (text.size == 0 || text.size > CATALOG_NAME_MAX))
        return error_set(err, EINVAL, "a label or type takes 1 to %d bytes in Nexus; rename %s",
                         CATALOG_NAME_MAX, QUOTE(text.data, text.size));
    return true;
}

static bool allow_nonfinite(struct type type, bool is_nan, struct error *err)
{
    (void)type;
    return error_set(err, EINVAL, "Nexus cannot store %s; write \\N or a finite number",
                     is_nan ? "nan" : "inf");
}

static bool refuse_label(const struct dictionary *names, int32_t code, struct error *err)
{
    struct span label = span_of("");
    (void)dictionary_label(names, code, &label);
    return error_set(err, EINVAL,
                     "the label %s would have id %d, and Nexus has room for %d labels only (ids 0 "
                     "to %d); use a property instead",
                     QUOTE(label.data, label.size), code, LABELS_MAX, LABELS_MAX - 1);
}

static bool check_new_names(const struct column *before, const struct column *after,
                            struct error *err)
{
    for (size_t i = 0;
         before->dictionary != after->dictionary && i < dictionary_count(after->dictionary); i++) {
        int32_t code = dictionary_at(after->dictionary, i).code;
        if (code < 0)
            return error_set(err, EINVAL, "Nexus has no id %d; use one from 0 up", code);
        if (after->type.kind == KIND_MULTICATEGORY && code >= LABELS_MAX &&
            !dictionary_label(before->dictionary, code, &(struct span){0}))
            return refuse_label(after->dictionary, code, err);
    }
    return true;
}

/* Lists in `untyped` the relationships that have no type. */
static bool check_block(const struct graph *graph, enum scope scope, size_t index,
                        struct buffer *untyped, struct error *err)
{
    const struct column *column = mapping_tags(graph, scope);
    struct block *present = column_block(graph->scopes[scope].present, index, err);
    struct block *tags = present ? column_block(column, index, err) : NULL;
    bool ok = tags;
    for (uint32_t row = 0; ok && row < tags->rows; row++) {
        struct codes codes = codes_of_row(tags, row);
        for (size_t i = 0; ok && present->data[row] && i < codes.count; i++) {
            int32_t code = codes_at(codes, i);
            if (scope == SCOPE_EDGES && code == CATEGORY_MISSING)
                slot_list_add(untyped, (uint64_t)index * BLOCK_ROWS + row);
            else if (code < 0)
                ok = error_set(err, EINVAL, "Nexus has no id %d; use one from 0 up", code);
            else if (scope == SCOPE_NODES && code >= LABELS_MAX)
                ok = refuse_label(column->dictionary, code, err);
        }
    }
    release(tags);
    release(present);
    return ok;
}

static bool check_tags(const struct graph *before, const struct graph *after, enum scope scope,
                       struct buffer *untyped, struct error *err)
{
    const struct column *old = mapping_tags(before, scope);
    const struct column *new = mapping_tags(after, scope);
    if (!new)
        return refuse_tags(scope, err);
    bool ok = check_new_names(old, new, err);
    for (size_t index = 0; ok && index < blocks_for(new->slots); index++)
        if (!column_block_same(old, new, index) ||
            !column_block_same(before->scopes[scope].present, after->scopes[scope].present, index))
            ok = check_block(after, scope, index, untyped, err);
    return ok && buffer_ok(untyped, err);
}

static bool name_default_type(struct column **types, int32_t *code, struct error *err)
{
    const struct dictionary *old = (*types)->dictionary;
    if (dictionary_code(old, span_of(DEFAULT_TYPE), code))
        return true;
    int64_t unused;
    if (!codes_first_unused(*types, &unused, err))
        return false;
    if (unused < dictionary_next_code(old))
        unused = dictionary_next_code(old);
    if (!old || unused > INT32_MAX)
        return error_set(err, EINVAL,
                         "a relationship needs a type; add it to edges/table.tsv with its _type");
    *code = (int32_t)unused;
    struct dictionary *names = dictionary_copy(old, err);
    bool ok = names && dictionary_add(names, *code, span_of(DEFAULT_TYPE), err) &&
              codes_relabel(types, names, err);
    release(names);
    return ok;
}

static struct graph *with_default_type(const struct graph *graph, const struct buffer *untyped,
                                       struct error *err)
{
    struct column *types = retain(mapping_tags(graph, SCOPE_EDGES));
    struct block *value = block_new_fixed(TYPE_TYPE, 1, err);
    struct graph *result = NULL;
    if (value && name_default_type(&types, (int32_t *)value->data, err) &&
        rows_assign(&types, untyped, value, 0, err) && (result = graph_copy(graph, err)) &&
        !graph_set_attribute(result, SCOPE_EDGES, TYPE_NAME, types, err)) {
        release(result);
        result = NULL;
    }
    release(value);
    release(types);
    return result;
}

static struct graph *complete(const struct graph *before, const struct graph *after,
                              struct error *err)
{
    struct buffer untyped = {0};
    struct graph *result = NULL;
    if (!after->directed)
        error_set(err, EINVAL, "a Nexus graph is always directed; ZXNet can be undirected");
    else if (check_tags(before, after, SCOPE_NODES, &untyped, err) &&
             check_tags(before, after, SCOPE_EDGES, &untyped, err))
        result = untyped.size > 0 ? with_default_type(after, &untyped, err) : retain(after);
    buffer_free(&untyped);
    return result;
}

const struct rules nexus_rules = {
    .allow_attribute = allow_attribute,
    .allow_missing = allow_missing,
    .allow_text = allow_text,
    .allow_nonfinite = allow_nonfinite,
    .complete = complete,
    .retires_ids = true,
    .always_directed = true,
};
