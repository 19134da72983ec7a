#include "model/edit/attribute.h"

#include "model/base/lines.h"
#include "model/edit/infer.h"
#include "model/edit/numbers.h"
#include "model/graph/defaults.h"

#include <errno.h>
#include <inttypes.h>

static void tell_why_text(const struct edit_target *target, const struct number_column *numbers,
                          const struct rules *rules)
{
    const struct text_origin *origin = numbers->source.origin;
    const struct numerals_tally *tally = &numbers->tally;
    struct sample misfit = numbers_first_misfit(numbers);
    struct excerpt name = excerpt_of(target->name, strlen(target->name));
    /* Of fractions that f32 would round, an edit is told when it is saved. */
    bool told_later = !origin->imported && tally->with_point.text.data &&
                      !attribute_allowed(rules, target->scope, target->name,
                                         (struct type){KIND_F64, 1}, &(struct error){0});
    if (tally->numbers == 0 || tally->numbers < tally->others)
        return;
    if (misfit.text.data)
        notice(origin->notices, "%s:%" PRIu32 ": column %s is kept as text, because of %s",
               origin->name, misfit.line, name.text, QUOTE(misfit.text.data, misfit.text.size));
    else if (!told_later)
        notice(origin->notices,
               "%s: column %s is kept as text, because no one type holds all its values exactly",
               origin->name, name.text);
}

/* If the column is one of numbers, `source` becomes their rewritten form. */
static bool choose_type(const struct edit_target *target, struct number_column *numbers,
                        struct entry_source *source, uint64_t slots, const struct rules *rules,
                        struct type *type, struct error *err)
{
    if (!source->origin)
        return infer_type(target, source, slots, rules, type, err);
    if (!numbers_survey(numbers, slots, err))
        return false;
    bool all_numbers = numbers->tally.numbers > 0 && numbers->tally.others == 0;
    if (all_numbers && !numbers_choose_mark(numbers, err))
        return false;
    all_numbers = all_numbers && !numbers_first_misfit(numbers).text.data;
    struct entry_source tried = all_numbers ? numbers_rewritten(numbers) : *source;
    *type = STRING_TYPE;
    if (all_numbers || !source->origin->no_vectors
            ? !infer_type(target, &tried, slots, rules, type, err)
            : !attribute_allowed(rules, target->scope, target->name, *type, err))
        return false;
    if (type->kind == KIND_STRING)
        tell_why_text(target, numbers, rules);
    else
        *source = tried;
    return true;
}

/* For a column whose type is settled. */
static bool fill_typed(struct column **place, const char *name, struct entry_source source,
                       const struct rules *rules, struct error *err)
{
    struct type type = (*place)->type;
    if (!source.origin || source.origin->partial || !kind_is_number(type.kind) ||
        type.dimension > 1)
        return fill_column(place, name, &source, rules, err);
    /* Most numbers are written as the tree does, so the survey waits until that has failed. */
    bool point_is_sure = source.origin->separator != ';';
    if (point_is_sure && fill_column(place, name, &source, rules, err))
        return true;
    struct number_column numbers = {source, .name = name};
    if ((point_is_sure && err->code != EINVAL) || !numbers_survey(&numbers, (*place)->slots, err) ||
        !numbers_choose_mark(&numbers, err))
        return false;
    source = numbers_rewritten(&numbers);
    return fill_column(place, name, &source, rules, err);
}

static bool fill_new(struct column **place, const struct edit_target *target,
                     struct entry_source source, uint64_t slots, const struct rules *rules,
                     struct error *err)
{
    struct number_column numbers = {source, .name = target->name};
    const struct column *like = target->like;
    struct type type = like ? like->type : (struct type){0};
    if (like ? !infer_possible(target, rules, err)
             : !choose_type(target, &numbers, &source, slots, rules, &type, err))
        return false;
    *place = column_filled(type, slots, default_cell(target->name, type, rules), err);
    if (*place && like) {
        column_set_dictionary(*place, like->dictionary);
        (*place)->lineage = like->lineage;
    }
    return *place && (like ? fill_typed(place, target->name, source, rules, err)
                           : fill_column(place, target->name, &source, rules, err));
}

struct column *attribute_filled(const struct graph *work, const struct edit_target *target,
                                struct entry_source source, const struct rules *rules,
                                struct error *err)
{
    struct column *column = retain(graph_attribute(work, target->scope, target->name));
    source.fresh = !column;
    if (column ? fill_typed(&column, target->name, source, rules, err)
               : fill_new(&column, target, source, work->scopes[target->scope].slots, rules, err))
        return column;
    release(column);
    return NULL;
}

bool attribute_fill(struct graph *work, const struct edit_target *target,
                    struct entry_source source, const struct rules *rules, struct error *err)
{
    struct column *column = attribute_filled(work, target, source, rules, err);
    return attribute_put(work, target->scope, target->name, column, true, err);
}

bool attribute_put(struct graph *work, enum scope scope, const char *name, struct column *column,
                   bool ok, struct error *err)
{
    ok = ok && column && graph_set_attribute(work, scope, name, column, err);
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
