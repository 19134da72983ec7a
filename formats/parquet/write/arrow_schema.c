/* Writes the Arrow schema of a new table, copying the fields of columns that keep their type. */
#include "formats/parquet/write/writer.h"

#include "formats/parquet/common/value.h"
#include "model/base/base64.h"

#define VERSION_5 4
#define HEADER_IS_SCHEMA 1
/* Fields can share their parts, so a copy could be of any size. */
#define GROWTH_MAX 32

/*
 * What is in each slot of a table: a number of so many bytes, a string, the Type that the slot
 * before it names, an Int, a DictionaryEncoding, or a vector of Field or of KeyValue.
 */
#define FIELD_FORM "s11TDFK"
#define NOTE_FORM "ss"
#define INTEGER_FORM "41"
#define DICTIONARY_FORM "8I12"

/* The other kinds have no slots. */
static const char *const type_forms[ARROW_KIND_COUNT] = {
    [ARROW_INTEGER] = INTEGER_FORM,
    [ARROW_FLOAT] = "2",
    [ARROW_DECIMAL] = "444",
    [ARROW_DATE] = "2",
    [ARROW_TIME] = "24",
    [ARROW_TIMESTAMP] = "2s",
    [ARROW_INTERVAL] = "2",
    [ARROW_FIXED_BYTES] = "4",
    [ARROW_FIXED_LIST] = "4",
    [ARROW_MAP] = "1",
    [ARROW_DURATION] = "2",
};

struct writing {
    struct buffer out;
    size_t limit;
    struct flat in; /* the message being copied from */
    unsigned depth;
    bool wider_codes; /* for the categoricals in the field being copied */
    bool failed;
};

static bool is_number(char form)
{
    return form >= '1' && form <= '8';
}

static struct flat_table read_slots(struct flat *in, size_t old, const char *form)
{
    struct flat_table table = {0};
    for (unsigned slot = 0; form[slot]; slot++)
        if (flat_has(in, old, slot))
            flat_set(&table, slot,
                     is_number(form[slot]) ? flat_number(in, old, slot, (size_t)(form[slot] - '0'))
                                           : 0);
    return table;
}

static size_t copy_table(struct writing *to, size_t old, const char *form);

static size_t copy_vector(struct writing *to, size_t old, const char *form)
{
    size_t vector = flat_add_vector(&to->out, flat_count(&to->in, old));
    for (size_t i = 0; i < flat_count(&to->in, old); i++)
        flat_link_item(&to->out, vector, i, copy_table(to, flat_item(&to->in, old, i), form));
    return vector;
}

static size_t copy_child(struct writing *to, size_t parent, unsigned slot, char form)
{
    size_t old = flat_child(&to->in, parent, slot);
    if (form == 's')
        return flat_add_text(&to->out, flat_text(&to->in, parent, slot));
    if (form == 'F' || form == 'K')
        return copy_vector(to, old, form == 'F' ? FIELD_FORM : NOTE_FORM);
    if (form == 'I' && to->wider_codes)
        return flat_add_table(&to->out, &(struct flat_table){{true, true}, {32, true}});
    if (form != 'T')
        return copy_table(to, old, form == 'D' ? DICTIONARY_FORM : INTEGER_FORM);
    uint64_t kind = flat_number(&to->in, parent, FIELD_KIND, 1);
    to->in.failed |= kind >= ARROW_KIND_COUNT;
    return copy_table(to, old, !to->in.failed && type_forms[kind] ? type_forms[kind] : "");
}

static void copy_children(struct writing *to, size_t old, size_t table, const char *form,
                          unsigned first)
{
    to->depth++;
    to->in.failed |= to->depth > 2 * PQ_DEPTH_MAX || to->out.size > to->limit || to->out.failed;
    for (unsigned slot = first; form[slot]; slot++)
        if (!is_number(form[slot]) && flat_has(&to->in, old, slot))
            flat_link(&to->out, table, slot, copy_child(to, old, slot, form[slot]));
    to->depth--;
}

static size_t copy_table(struct writing *to, size_t old, const char *form)
{
    struct flat_table slots = read_slots(&to->in, old, form);
    size_t table = flat_add_table(&to->out, &slots);
    copy_children(to, old, table, form, 0);
    return table;
}

static size_t copy_field(struct writing *to, size_t old, const struct pq_target *target)
{
    struct flat_table slots = read_slots(&to->in, old, FIELD_FORM);
    flat_set(&slots, FIELD_NAME, 0);
    if (target->gained_nulls)
        flat_set(&slots, FIELD_NULLABLE, true);
    to->wider_codes = target->wider_codes;
    size_t field = flat_add_table(&to->out, &slots);
    flat_link(&to->out, field, FIELD_NAME, flat_add_text(&to->out, pq_target_field(target)->name));
    copy_children(to, old, field, FIELD_FORM, FIELD_NAME + 1);
    to->failed |= to->in.failed;
    return field;
}

/* 0 for a node unlike any that pq_node_new makes. */
static enum arrow_kind describe_type(const struct pq_node *node, struct flat_table *type)
{
    enum kind kind = pq_leaf_kind(node);
    if (node->meaning == PQ_NULL)
        return ARROW_NULL;
    if ((node->logical.size > 0 && !node->converted.set) || node->bits > 0 ||
        node->repetition != PQ_OPTIONAL || node->physical == PQ_FIXED_BYTES)
        return 0;
    if (node->meaning == PQ_LIST)
        return node[1].wrapper ? ARROW_LIST : 0;
    if (!pq_value_is_direct(node))
        return 0;
    if (node->physical == PQ_GROUP)
        return ARROW_STRUCT;
    if (node->physical == PQ_BYTE_ARRAY)
        return node->meaning == PQ_BARE ? ARROW_BYTES : ARROW_TEXT;
    if (kind == KIND_BOOL)
        return ARROW_BOOL;
    if (kind == KIND_F32 || kind == KIND_F64) {
        flat_set(type, 0, kind == KIND_F32 ? 1 : 2);
        return ARROW_FLOAT;
    }
    flat_set(type, 0, (uint64_t)node->width * 8);
    flat_set(type, 1, node->meaning != PQ_UNSIGNED);
    return ARROW_INTEGER;
}

static size_t make_field(struct writing *to, const struct pq_node *node)
{
    struct buffer *out = &to->out;
    struct flat_table type = {0};
    enum arrow_kind kind = describe_type(node, &type);
    struct flat_table slots = {
        .has = {[FIELD_NAME] = true, [FIELD_TYPE] = true, [FIELD_CHILDREN] = true}};
    to->failed |= kind == 0;
    flat_set(&slots, FIELD_NULLABLE, true);
    flat_set(&slots, FIELD_KIND, kind);
    size_t field = flat_add_table(out, &slots);
    flat_link(out, field, FIELD_NAME, flat_add_text(out, node->name));
    flat_link(out, field, FIELD_TYPE, flat_add_table(out, &type));
    const struct pq_node *parent = kind == ARROW_LIST ? node + 1 : node;
    size_t children = flat_add_vector(out, parent->children);
    flat_link(out, field, FIELD_CHILDREN, children);
    size_t index = 0;
    PQ_EACH_CHILD(child, parent)
    {
        flat_link_item(out, children, index++, make_field(to, child));
    }
    return field;
}

static size_t add_field(struct writing *to, const struct pq_target *target)
{
    const struct parquet_output *output = target->output;
    size_t old = target->same_type ? pq_arrow_field(output->table, output->field, &to->in) : 0;
    to->limit = to->out.size + GROWTH_MAX * to->in.bytes.size;
    to->failed |= to->out.size > INT32_MAX / 2;
    if (to->failed)
        return 0;
    if (old > 0)
        return copy_field(to, old, target);
    /* polars has been reading it as bytes, and must go on doing so. */
    to->failed |= target->same_type && pq_target_field(target)->meaning == PQ_JSON;
    return make_field(to, pq_target_field(target));
}

/* pyarrow takes the table's key-value pairs from here. */
static size_t add_notes(struct writing *to, const struct parquet_table *original,
                        struct span pandas)
{
    struct flat *in = &to->in;
    size_t schema = pq_arrow_schema(original, in);
    size_t old = flat_child(in, schema, SCHEMA_NOTES);
    size_t count = pandas.size > 0;
    for (size_t i = 0; i < flat_count(in, old); i++)
        count += !pq_key_describes_columns(flat_text(in, flat_item(in, old, i), NOTE_KEY));
    size_t notes = flat_add_vector(&to->out, count);
    size_t index = 0;
    to->limit = to->out.size + GROWTH_MAX * in->bytes.size;
    for (size_t i = 0; i < flat_count(in, old); i++) {
        size_t note = flat_item(in, old, i);
        if (!pq_key_describes_columns(flat_text(in, note, NOTE_KEY)) && index < count)
            flat_link_item(&to->out, notes, index++, copy_table(to, note, NOTE_FORM));
    }
    to->failed |= old > 0 && in->failed;
    if (pandas.size > 0 && index < count) {
        size_t note = flat_add_table(&to->out, &(struct flat_table){.has = {true, true}});
        flat_link_item(&to->out, notes, index, note);
        flat_link(&to->out, note, NOTE_KEY, flat_add_text(&to->out, span_of(PANDAS_KEY)));
        flat_link(&to->out, note, NOTE_VALUE, flat_add_text(&to->out, pandas));
    }
    return notes;
}

static void add_message(struct writing *to, const struct pq_layout *layout, struct span pandas)
{
    struct buffer *out = &to->out;
    struct flat_table slots = {.has[MESSAGE_HEADER] = true};
    flat_set(&slots, MESSAGE_VERSION, VERSION_5);
    flat_set(&slots, MESSAGE_KIND, HEADER_IS_SCHEMA);
    size_t message = flat_add_root(out, &slots);
    size_t schema = flat_add_table(
        out, &(struct flat_table){.has = {[SCHEMA_FIELDS] = true, [SCHEMA_NOTES] = true}});
    flat_link(out, message, MESSAGE_HEADER, schema);
    size_t fields = flat_add_vector(out, layout->plan->column_count);
    flat_link(out, schema, SCHEMA_FIELDS, fields);
    for (size_t i = 0; i < layout->plan->column_count; i++)
        flat_link_item(out, fields, i, add_field(to, &layout->targets[i]));
    flat_link(out, schema, SCHEMA_NOTES, add_notes(to, layout->plan->original, pandas));
    flat_pad(out);
}

/* Without one, polars reads Parquet's JSON type as bytes. */
static bool is_needed(const struct pq_layout *layout)
{
    bool needed = pq_table_of(layout->plan->original)->arrow.size > 0;
    for (size_t i = 0; !needed && i < layout->plan->column_count; i++) {
        const struct pq_target *target = &layout->targets[i];
        needed = target->same_type ? pq_table_of(target->output->table)->arrow.size > 0
                                   : pq_target_field(target)->meaning == PQ_JSON;
    }
    return needed;
}

bool pq_arrow_write(const struct pq_layout *layout, struct span pandas, struct buffer *out,
                    struct error *err)
{
    if (!is_needed(layout))
        return true;
    struct writing to = {0};
    struct buffer framed = {0};
    add_message(&to, layout, pandas);
    buffer_add(&framed, (uint32_t[]){UINT32_MAX, (uint32_t)to.out.size}, 2 * sizeof(uint32_t));
    buffer_add(&framed, to.out.data, to.out.size);
    if (!to.failed)
        base64_add(out, buffer_span(&framed));
    bool ok = buffer_ok(&to.out, err) && buffer_ok(&framed, err) && buffer_ok(out, err);
    buffer_free(&to.out);
    buffer_free(&framed);
    return ok;
}
