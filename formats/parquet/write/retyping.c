/* Decides whether a column may change its type when its new values do not fit the old one. */
#include "formats/parquet/write/writer.h"

#include <errno.h>

static bool is_integer(const struct pq_node *leaf)
{
    enum kind kind = pq_leaf_kind(leaf);
    return kind == KIND_I32 || kind == KIND_U32 || kind == KIND_I64 || kind == KIND_U64;
}

/* Whether the values of `old` that also fit `now` read the same there. */
static bool reads_alike(const struct pq_node *old, const struct pq_node *now)
{
    if (old->meaning == PQ_NULL || now->meaning == PQ_NULL)
        return true;
    if (old->meaning == PQ_LIST && now->meaning == PQ_LIST)
        return reads_alike(old + 1 + old[1].wrapper, now + 1 + now[1].wrapper);
    if (old->physical != PQ_GROUP && now->physical != PQ_GROUP)
        return (is_integer(old) && is_integer(now)) ||
               (old->meaning == PQ_HALF_FLOAT && now->physical == PQ_FLOAT) ||
               (old->meaning == now->meaning && pq_leaf_kind(old) == pq_leaf_kind(now) &&
                old->width == now->width);
    if (old->meaning != now->meaning || old->children != now->children)
        return false;
    const struct pq_node *other = now + 1;
    PQ_EACH_CHILD(child, old)
    {
        if (!span_equal(child->name, other->name) || !reads_alike(child, other))
            return false;
        other += other->size;
    }
    return true;
}

static void describe_leaf(struct buffer *out, const struct pq_node *leaf)
{
    if (pq_node_is_wide_integer(leaf))
        buffer_printf(out, "%sinteger of %u bits", leaf->hint == PQ_HINT_SIGNED ? "" : "unsigned ",
                      leaf->width * 8);
    else if (leaf->meaning == PQ_DECIMAL)
        buffer_printf(out, "decimal of %u digits, %u after the point", leaf->digits_max,
                      leaf->digits);
    else if (leaf->meaning == PQ_UUID)
        buffer_add_text(out, "UUID of 32 hex digits");
    else if (leaf->meaning == PQ_DATE)
        buffer_add_text(out, "date as YYYY-MM-DD");
    else if (pq_node_is_spelled(leaf))
        buffer_printf(out, "time as %sHH:MM:SS[.%.*s]%s",
                      leaf->meaning == PQ_TIME ? "" : "YYYY-MM-DDT", (int)leaf->digits, "fffffffff",
                      leaf->utc && leaf->meaning == PQ_TIMESTAMP ? "Z" : "");
    else if (leaf->meaning == PQ_NULL)
        buffer_add_text(out, "null");
    else if (leaf->meaning == PQ_BARE && leaf->physical == PQ_FIXED_BYTES)
        buffer_printf(out, "%u bytes", leaf->width);
    else if (leaf->meaning == PQ_BARE && pq_leaf_kind(leaf) == KIND_STRING)
        buffer_add_text(out, "bytes");
    else if (leaf->bits > 0)
        buffer_printf(out, "%sinteger of %u bits", leaf->meaning == PQ_UNSIGNED ? "unsigned " : "",
                      leaf->bits);
    else
        buffer_add_text(out, type_name((struct type){pq_leaf_kind(leaf), 1}).text);
}

static void describe(struct buffer *out, const struct pq_node *node)
{
    bool repeated = node->repetition == PQ_REPEATED;
    buffer_add_text(out, repeated ? "[" : "");
    if (node->physical != PQ_GROUP)
        describe_leaf(out, node);
    PQ_EACH_CHILD(child, node)
    {
        if (!node->wrapper)
            buffer_printf(out, "%s%s: ", child == node + 1 ? "{" : ", ",
                          QUOTE(child->name.data, child->name.size));
        describe(out, child);
    }
    buffer_add_text(out, node->physical == PQ_GROUP && !node->wrapper ? "}" : "");
    buffer_add_text(out, repeated ? "]" : "");
}

static bool refuse(const struct pq_target *target, const struct pq_node *old, bool by_arrow,
                   bool spelled, struct error *err)
{
    const char *name = target->output->name;
    bool flat = pq_node_is_flat(old);
    struct buffer form = {0};
    if (by_arrow)
        buffer_add_text(&form, flat ? "one of a limited set of labels"
                                    : "limited to certain lengths or labels");
    else
        describe(&form, old);
    const char *text = buffer_text(&form);
    error_set(err, EINVAL,
              "%s does not fit %s, whose stored type is %.200s%s; write it to fit, or %s",
              target->misfit.text, QUOTE(name, strlen(name)), text ? text : "another",
              flat ? "" : ", and another type would change how other values read",
              flat && !spelled && !by_arrow ? "retype the attribute in its schema"
              : flat ? "put the values in a new attribute to make them free text"
              : spelled || target->output->kept == PARQUET_KEPT_TYPE
                  ? "retype the attribute to string"
                  : "change all rows in one edit, or retype the attribute to string");
    buffer_free(&form);
    return false;
}

bool pq_retyping_allowed(const struct pq_target *target, bool by_arrow, struct error *err)
{
    const struct parquet_output *output = target->output;
    const struct pq_node *old = pq_table_of(output->table)->columns[output->field].node;
    const struct pq_node *now = pq_target_field(target);
    if (output->kept == PARQUET_KEPT_NOTHING)
        return true;
    bool spelled = false;
    for (size_t i = 0; i < old->size; i++)
        spelled |= pq_node_is_spelled(old + i);
    if (spelled || output->kept == PARQUET_KEPT_TYPE || (by_arrow && pq_node_is_flat(old)))
        return refuse(target, old, by_arrow, spelled, err);
    return output->kept == PARQUET_KEPT_COLUMN ||
           (output->kept == PARQUET_KEPT_EMPTY_LISTS && now->meaning == PQ_LIST) ||
           (!by_arrow && reads_alike(old, now)) || refuse(target, old, by_arrow, false, err);
}
