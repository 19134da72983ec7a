#include "model/edit/attribute.h"

#include "model/defaults.h"
#include "model/edit/infer.h"
#include "model/lines.h"

#include <errno.h>

static struct column *new_column(const struct edit_target *target,
                                 const struct entry_source *source, uint64_t slots,
                                 const struct rules *rules, struct error *err)
{
    const struct column *like = target->like;
    struct type type = like ? like->type : (struct type){0};
    if (like ? !infer_possible(target, rules, err)
             : !infer_type(target, source, slots, rules, &type, err))
        return NULL;
    struct column *column =
        column_filled(type, slots, default_cell(target->name, type, rules), err);
    if (column && like) {
        column_set_dictionary(column, like->dictionary);
        column->lineage = like->lineage;
    }
    return column;
}

struct column *attribute_filled(const struct graph *draft, const struct edit_target *target,
                                struct entry_source source, const struct rules *rules,
                                struct error *err)
{
    struct column *column = retain(graph_attribute(draft, target->scope, target->name));
    source.fresh = !column;
    if (!column)
        column = new_column(target, &source, draft->scopes[target->scope].slots, rules, err);
    if (column && fill_column(&column, target->name, &source, rules, err))
        return column;
    release(column);
    return NULL;
}

bool attribute_fill(struct graph *draft, const struct edit_target *target,
                    struct entry_source source, const struct rules *rules, struct error *err)
{
    struct column *column = attribute_filled(draft, target, source, rules, err);
    return attribute_put(draft, target->scope, target->name, column, true, err);
}

bool attribute_put(struct graph *draft, enum scope scope, const char *name, struct column *column,
                   bool ok, struct error *err)
{
    ok = ok && column && graph_set_attribute(draft, scope, name, column, err);
    release(column);
    return ok;
}

bool attribute_resolve(const struct elements *elements, struct span spelled, bool alias,
                       const struct attribute **found, struct spelling *new_name, struct error *err)
{
    *found = name_find(elements, spelled, alias);
    if (!*found)
        *found = name_find(elements, text_trim(spelled), alias);
    if (*found)
        return true;
    if (!name_unspell(text_trim(spelled), new_name, err))
        return false;
    *found = elements_attribute(elements, new_name->text);
    return true;
}

bool attribute_count_allowed(const struct elements *before, size_t count, struct error *err)
{
    return count <= ATTRIBUTES_MAX || count <= before->attribute_count ||
           error_set(err, EINVAL,
                     "this goes beyond the limit of %zu attributes; put numbers that belong "
                     "together in a vector",
                     ATTRIBUTES_MAX);
}

bool attribute_list_once(struct dictionary *names, const struct elements *before, const char *name,
                         struct error *err)
{
    if (!attribute_count_allowed(before, dictionary_count(names) + 1, err))
        return false;
    if (dictionary_code(names, span_of(name), &(int32_t){0}))
        return error_set(err, EINVAL, "%s is named twice; rename or remove one",
                         QUOTE(name, strlen(name)));
    return dictionary_add(names, (int32_t)dictionary_count(names), span_of(name), err);
}

bool refuse_unknown_attribute(enum scope scope, const char *name, struct error *err)
{
    return error_set(err, ENOENT, "there is no attribute %s; %s/schema lists those there are",
                     QUOTE(name, strlen(name)), scope_name(scope));
}
