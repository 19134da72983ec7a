/* categories/NAME: a code and its label on each line. */
#include "model/base/lines.h"
#include "model/edit/attribute.h"
#include "model/edit/forms.h"
#include "model/graph/codes.h"
#include "model/values/scalar.h"

#include <errno.h>

struct relabelling {
    const struct column *column;
    const struct rules *rules;
    struct dictionary *listed;
    struct buffer label;
};

bool category_line_parse(struct span line, int32_t *code, struct span *label, struct error *err)
{
    *label = line;
    struct span number = text_trim(text_cut(label, '\t'));
    union scalar value;
    if (!scalar_parse(KIND_I32, number, &value))
        return error_set(err, EINVAL, "%s is not a code; write a whole number, a tab and the label",
                         QUOTE(number.data, number.size));
    *code = value.i32;
    return true;
}

static bool had(const struct relabelling *job, int32_t code, struct span label)
{
    struct span old;
    return dictionary_label(job->column->dictionary, code, &old) && span_equal(old, label);
}

static bool check_new_label(const struct relabelling *job, int32_t code, struct span label,
                            struct error *err)
{
    if (code == CATEGORY_MISSING &&
        !dictionary_label(job->column->dictionary, code, &(struct span){0}))
        return error_set(err, EINVAL, "code -1 means missing and has no label; use another");
    if (label.size == 0)
        return error_set(err, EINVAL, "code %d has no label; write one after a tab", code);
    return !job->rules || job->rules->allow_text(job->column->type, label, err);
}

static bool list_label(struct relabelling *job, struct span line, struct error *err)
{
    int32_t code = 0;
    struct span label;
    if (!category_line_parse(line, &code, &label, err))
        return false;
    job->label.size = 0;
    value_unescape(&job->label, label);
    if (!buffer_ok(&job->label, err))
        return false;
    label = buffer_span(&job->label);
    if (dictionary_label(job->listed, code, &(struct span){0}))
        return error_set(err, EINVAL, "code %d is listed twice; give each one line", code);
    bool unchanged = had(job, code, label);
    if (!unchanged && !check_new_label(job, code, label, err))
        return false;
    int32_t twin;
    if (dictionary_code(job->listed, label, &twin) && !(unchanged && had(job, twin, label)))
        return error_set(err, EINVAL,
                         "codes %d and %d would both be %s; to merge them, edit the column instead",
                         twin, code, QUOTE(label.data, label.size));
    return dictionary_add(job->listed, code, label, err);
}

static bool check_row_keeps_labels(const struct relabelling *job, struct codes codes,
                                   struct error *err)
{
    for (size_t i = 0; i < codes.count; i++) {
        int32_t code = codes_at(codes, i);
        struct span label;
        if (code == CATEGORY_MISSING || dictionary_label(job->listed, code, &label) ||
            !dictionary_label(job->column->dictionary, code, &label))
            continue;
        error_set(err, EINVAL, "%s (code %d) is still in use; change those values first",
                  QUOTE(label.data, label.size), code);
        return refusal_incomplete(err);
    }
    return true;
}

static bool check_removed_are_unused(const struct relabelling *job, const struct column *presence,
                                     struct error *err)
{
    bool ok = true;
    for (size_t index = 0; ok && index < blocks_for(presence->slots); index++) {
        struct block *present = column_block(presence, index, err);
        struct block *values = present ? column_block(job->column, index, err) : NULL;
        ok = values != NULL;
        for (uint32_t row = 0; ok && row < values->rows; row++)
            ok = !present->data[row] || check_row_keeps_labels(job, codes_of_row(values, row), err);
        release(values);
        release(present);
    }
    return ok;
}

/* The file is sorted by code, but the source's own order of entries has to stay. */
static bool copy_in_old_order(const struct relabelling *job, struct dictionary *result,
                              size_t *kept, struct error *err)
{
    const struct dictionary *old = job->column->dictionary;
    struct span label;
    for (size_t i = 0; i < dictionary_count(old); i++) {
        int32_t code = dictionary_at(old, i).code;
        if (dictionary_label(job->listed, code, &label) &&
            !dictionary_add(result, code, label, err))
            return false;
    }
    *kept = dictionary_count(result);
    for (size_t i = 0; i < dictionary_count(job->listed); i++) {
        struct dictionary_entry entry = dictionary_at(job->listed, i);
        if (!dictionary_label(old, entry.code, &label) &&
            !dictionary_add(result, entry.code, entry.label, err))
            return false;
    }
    return true;
}

static bool relabel(const struct relabelling *job, struct graph *work,
                    const struct edit_target *target, struct error *err)
{
    if (dictionary_equal(job->listed, job->column->dictionary))
        return true;
    if (dictionary_count(job->listed) == 0)
        return refuse_emptying(err, "to do without labels, change the type in schema");
    struct column *column = retain(job->column);
    struct dictionary *result = dictionary_new(err);
    size_t kept = 0;
    bool ok = result && copy_in_old_order(job, result, &kept, err) &&
              (kept == dictionary_count(job->column->dictionary) ||
               check_removed_are_unused(job, work->scopes[target->scope].present, err)) &&
              codes_relabel(&column, result, err);
    release(result);
    return attribute_put(work, target->scope, target->name, column, ok, err);
}

bool apply_categories(struct graph *work, const struct edit_request *request, struct error *err)
{
    const struct edit_target *target = request->target;
    struct relabelling job = {.column = graph_attribute(work, target->scope, target->name),
                              .rules = request->rules};
    if (!job.column)
        return refuse_unknown_attribute(target->scope, target->name, err);
    if (!kind_has_labels(job.column->type.kind))
        return error_set(err, EINVAL, "%s has no labels; first make it a category in schema",
                         QUOTE(target->name, strlen(target->name)));
    job.listed = dictionary_new(err);
    bool ok = job.listed != NULL;
    struct lines lines = {.rest = request->text};
    struct span line;
    while (ok && lines_next_filled(&lines, &line))
        ok = list_label(&job, line, err) || refusal_at(err, lines.number);
    ok = ok && relabel(&job, work, target, err);
    release(job.listed);
    buffer_free(&job.label);
    return ok;
}
