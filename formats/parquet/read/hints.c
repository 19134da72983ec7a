#include "formats/parquet/read/hints.h"

#include "formats/parquet/common/json_tree.h"

#include <json.h>

size_t pq_arrow_schema(const struct parquet_table *table, struct flat *in)
{
    /* The message follows its length, and since Arrow 0.15 a word of ones before that. */
    struct span message = buffer_span(&pq_table_of(table)->arrow);
    size_t lead = span_starts_with(message, "\xff\xff\xff\xff") ? 8 : 4;
    *in = (struct flat){.failed = message.size < lead};
    if (in->failed)
        return 0;
    in->bytes = span_after(message, lead);
    size_t schema = flat_child(in, flat_root(in), MESSAGE_HEADER);
    size_t count = flat_count(in, flat_child(in, schema, SCHEMA_FIELDS));
    return count == table->field_count && !in->failed ? schema : 0;
}

size_t pq_arrow_field(const struct parquet_table *table, size_t field, struct flat *in)
{
    size_t schema = pq_arrow_schema(table, in);
    return flat_item(in, flat_child(in, schema, SCHEMA_FIELDS), field);
}

/* The walk over one column, in which Arrow has the same leaves as Parquet, in the same order. */
struct walk {
    struct flat in;
    const struct pq_leaf *leaf, *end;
    size_t steps_left; /* fields can share their children, so there could be any number */
};

static void set_hint(const struct pq_node *leaf, enum pq_hint hint, uint32_t labels_max)
{
    struct pq_node *node = (struct pq_node *)leaf;
    node->hint = hint;
    node->labels_max = labels_max;
    pq_node_interpret(node);
}

static void read_leaf(struct flat *in, size_t field, const struct pq_node *leaf)
{
    size_t dictionary = flat_child(in, field, FIELD_DICTIONARY);
    size_t integer = dictionary > 0 ? flat_child(in, dictionary, DICTIONARY_INDEX)
                     : flat_number(in, field, FIELD_KIND, 1) == ARROW_INTEGER
                         ? flat_child(in, field, FIELD_TYPE)
                         : 0;
    uint64_t bits = flat_number(in, integer, INTEGER_BITS, sizeof(uint32_t));
    bool is_signed = flat_number(in, integer, INTEGER_SIGNED, 1);
    if (in->failed)
        return;
    if (dictionary > 0)
        set_hint(leaf, PQ_HINT_CATEGORICAL,
                 bits == 8 || bits == 16 ? 1U << (bits - is_signed) : INT32_MAX);
    else if (leaf->physical == PQ_FIXED_BYTES && leaf->meaning == PQ_BARE &&
             bits == (uint64_t)leaf->width * 8)
        set_hint(leaf, is_signed ? PQ_HINT_SIGNED : PQ_HINT_UNSIGNED, 0);
}

static void read_field(struct walk *walk, size_t field, unsigned depth)
{
    struct flat *in = &walk->in;
    in->failed |= walk->steps_left-- == 0 || depth > PQ_DEPTH_MAX || walk->leaf == walk->end;
    if (in->failed)
        return;
    size_t children = flat_child(in, field, FIELD_CHILDREN);
    if (flat_count(in, children) == 0)
        read_leaf(in, field, walk->leaf++->node);
    for (size_t i = 0; i < flat_count(in, children); i++)
        read_field(walk, flat_item(in, children, i), depth + 1);
}

static void read_arrow(const struct pq_table *table)
{
    for (size_t i = 0; i < table->public.field_count; i++) {
        struct pq_column column = table->columns[i];
        /* A repeated node alone is both a list and its element. */
        struct walk walk = {.leaf = table->leaves + column.first_leaf,
                            .end = table->leaves + column.first_leaf + column.node->leaves,
                            .steps_left = 2 * column.node->size};
        size_t field = pq_arrow_field(&table->public, i, &walk.in);
        if (field > 0)
            read_field(&walk, field, 0);
    }
}

static const char *text_at(struct json_object *object, const char *key)
{
    struct json_object *value = json_object_object_get(object, key);
    return json_object_is_type(value, json_type_string) ? json_object_get_string(value) : "";
}

static bool read_pandas(const struct pq_table *table, struct error *err)
{
    struct span text = pq_key_value(table, PANDAS_KEY);
    if (!memmem(text.data, text.size, "categorical", strlen("categorical")))
        return true;
    struct pq_json_parser parser = {0};
    struct json_object *note;
    struct json_object *columns =
        pq_json_parse(&parser, text, &note) ? json_object_object_get(note, "columns") : NULL;
    for (size_t i = 0;
         json_object_is_type(columns, json_type_array) && i < json_object_array_length(columns);
         i++) {
        struct json_object *column = json_object_array_get_idx(columns, i);
        size_t field = parquet_find(&table->public, text_at(column, "field_name"));
        const struct pq_node *node = field == PARQUET_NO_COLUMN ? NULL : table->columns[field].node;
        if (node && pq_node_is_flat(node) && node->hint == PQ_HINT_NONE &&
            strcmp(text_at(column, "pandas_type"), "categorical") == 0)
            set_hint(node, PQ_HINT_CATEGORICAL, INT32_MAX);
    }
    json_object_put(note);
    pq_json_parser_free(&parser);
    return !parser.out_of_memory || error_memory(err);
}

bool pq_hints_read(struct pq_table *table, struct error *err)
{
    read_arrow(table);
    return read_pandas(table, err);
}
