/* Chooses the Parquet type that a column is written in. */
#include "formats/parquet/write/writer.h"
#include "model/base/encoding.h"

#include <errno.h>
#include <json.h>

/* Sets `shuffled`, and returns whether a row is taken from past the source's end. */
static bool inspect_rows(struct pq_target *target, uint64_t rows)
{
    const struct parquet_output *output = target->output;
    uint64_t available = output->values ? output->values->slots : output->table->rows;
    if (!output->rows)
        return rows > available;
    bool nulls = false;
    for (uint64_t row = 0, last = 0; row < rows; row++) {
        if (output->rows[row] >= available) {
            nulls = true;
        } else {
            target->shuffled |= output->rows[row] < last;
            last = output->rows[row];
        }
    }
    return nulls;
}

static void copy_nodes(struct pq_target *target, bool allow_nulls)
{
    const struct parquet_output *output = target->output;
    const struct pq_node *stored = pq_table_of(output->table)->columns[output->field].node;
    target->nodes.size = 0;
    buffer_add(&target->nodes, stored, stored->size * sizeof *stored);
    target->same_type = true;
    target->gained_nulls = allow_nulls && stored->repetition == PQ_REQUIRED;
    if (target->nodes.failed)
        return;
    pq_target_field(target)->name = span_of(output->name);
    if (target->gained_nulls)
        pq_target_field(target)->repetition = PQ_OPTIONAL;
}

static struct pq_node leaf_for(enum kind kind, const char *name, bool text)
{
    static const enum pq_physical numbers[] = {
        [KIND_BOOL] = PQ_BOOLEAN, [KIND_I32] = PQ_INT32, [KIND_U32] = PQ_INT32,
        [KIND_I64] = PQ_INT64,    [KIND_U64] = PQ_INT64, [KIND_F32] = PQ_FLOAT,
        [KIND_F64] = PQ_DOUBLE,
    };
    if (kind <= KIND_F64)
        return pq_node_new(span_of(name), numbers[kind],
                           kind == KIND_U32 || kind == KIND_U64 ? PQ_UNSIGNED : PQ_BARE);
    enum pq_meaning meaning = kind == KIND_JSON ? PQ_JSON : PQ_TEXT;
    return pq_node_new(span_of(name), PQ_BYTE_ARRAY, text ? meaning : PQ_BARE);
}

static bool is_scalar(struct type type)
{
    return type.dimension == 1 && type.kind != KIND_MULTICATEGORY &&
           type.kind != KIND_WEIGHTED_MULTICATEGORY;
}

/* Without `text`, strings and JSON are plain bytes: readers refuse text that is not UTF-8. */
static void make_nodes(struct pq_target *target, bool text)
{
    struct type type = target->output->values->type;
    const char *name = target->output->name;
    target->nodes.size = 0;
    if (!is_scalar(type)) {
        pq_add_list_nodes(&target->nodes, span_of(name));
        name = "element";
    }
    struct pq_node nodes[3] = {leaf_for(type.kind, name, text)};
    if (type.kind == KIND_WEIGHTED_MULTICATEGORY) {
        nodes[0] = pq_node_new(span_of(name), PQ_GROUP, PQ_BARE);
        nodes[0].children = 2;
        nodes[1] = leaf_for(KIND_STRING, "label", text);
        nodes[2] = leaf_for(KIND_F32, "weight", text);
    }
    buffer_add(&target->nodes, nodes, (1 + nodes[0].children) * sizeof *nodes);
}

static bool holds_anything(const struct pq_node *field)
{
    return field->size == 1 && field->repetition == PQ_OPTIONAL && field->bits == 0 &&
           field->physical != PQ_FIXED_BYTES &&
           (field->meaning == PQ_BARE || field->meaning == PQ_UNSIGNED);
}

/* The type that make_nodes gives numbers is their own. */
static bool has_own_number_type(const struct pq_target *target)
{
    return !target->same_type && kind_is_number(target->output->values->type.kind);
}

/* Sets `fit` if the target's nodes are a type that holds its values. */
static bool try_nodes(struct pq_target *target, uint64_t rows, bool *fit, struct error *err)
{
    if (!buffer_ok(&target->nodes, err))
        return false;
    struct pq_node *field = pq_target_field(target);
    *fit = pq_schema_resolve(field, PQ_COUNT(target->nodes, struct pq_node));
    return !*fit || !target->output->values || holds_anything(field) ||
           has_own_number_type(target) || pq_values_fit(target, rows, fit, err);
}

static bool shows_as_values(const struct parquet_output *output)
{
    struct type type = output->values->type;
    return output->table && is_scalar(type) &&
           output->table->fields[output->field].type.kind ==
               (type.kind == KIND_CATEGORY ? KIND_STRING : type.kind);
}

static bool try_old_type(struct pq_target *target, uint64_t rows, bool *fit, struct error *err)
{
    for (int nulls = 0; nulls <= 1 && !*fit; nulls++) {
        copy_nodes(target, nulls);
        if ((!nulls || target->gained_nulls) && !try_nodes(target, rows, fit, err))
            return false;
    }
    return true;
}

static bool choose_new_type(struct pq_target *target, uint64_t rows, struct error *err)
{
    bool fit = false;
    target->same_type = target->gained_nulls = false;
    if (target->output->values->type.kind == KIND_JSON &&
        target->output->kept != PARQUET_KEPT_TYPE) {
        target->nodes.size = 0;
        if (!pq_shape_infer(target, rows, err) || !try_nodes(target, rows, &fit, err))
            return false;
    }
    for (int text = 1; text >= 0 && !fit; text--) {
        make_nodes(target, text);
        if (!try_nodes(target, rows, &fit, err))
            return false;
    }
    target->verbatim = has_own_number_type(target);
    return true;
}

static bool choose_for_values(struct pq_target *target, uint64_t rows, struct error *err)
{
    if (!shows_as_values(target->output))
        return choose_new_type(target, rows, err);
    bool fits_parquet = false;
    bool fits_arrow = false;
    if (!try_old_type(target, rows, &fits_parquet, err) ||
        (fits_parquet && !pq_arrow_values_fit(target, rows, &fits_arrow, err)))
        return false;
    struct excerpt misfit = target->misfit;
    if (fits_arrow || !choose_new_type(target, rows, err))
        return fits_arrow;
    target->misfit = misfit;
    return pq_retyping_allowed(target, fits_parquet, err);
}

bool pq_target_choose(struct pq_target *target, const struct parquet_output *output, uint64_t rows,
                      struct error *err)
{
    *target = (struct pq_target){.output = output};
    if (!utf8_valid(span_of(output->name)))
        return error_set(err, EINVAL, "the name %s is not UTF-8, as Parquet needs; rename it",
                         QUOTE(output->name, strlen(output->name)));
    bool nulls = inspect_rows(target, rows);
    if (output->values)
        return choose_for_values(target, rows, err);
    bool fit;
    copy_nodes(target, nulls);
    return try_nodes(target, rows, &fit, err);
}

void pq_target_free(struct pq_target *target)
{
    pq_categories_free(target);
    buffer_free(&target->nodes);
    json_object_put(target->shape);
}
