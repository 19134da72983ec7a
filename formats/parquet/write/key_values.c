/* Writes a footer's key-value pairs, and updates those that describe the columns. */
#include "formats/parquet/common/json_tree.h"
#include "formats/parquet/write/writer.h"

#include <json.h>

/* The field of the original that a column still has the type of, or PARQUET_NO_COLUMN. */
static size_t original_field(const struct pq_layout *layout, size_t column)
{
    const struct parquet_table *original = layout->plan->original;
    const struct pq_target *target = &layout->targets[column];
    const struct parquet_output *output = target->output;
    if (!target->same_type)
        return PARQUET_NO_COLUMN;
    if (output->table == original)
        return output->field;
    size_t field =
        output->original_name ? parquet_find(original, output->original_name) : PARQUET_NO_COLUMN;
    const struct pq_node *old =
        field == PARQUET_NO_COLUMN ? NULL : pq_table_of(original)->columns[field].node;
    const struct pq_node *now = pq_target_field(target);
    return old && old->physical == now->physical && old->meaning == now->meaning
               ? field
               : PARQUET_NO_COLUMN;
}

static bool columns_are_unchanged(const struct pq_layout *layout)
{
    const struct parquet_plan *plan = layout->plan;
    for (size_t i = 0; i < plan->column_count; i++) {
        const struct parquet_output *output = &plan->columns[i];
        if (!layout->targets[i].same_type || layout->targets[i].gained_nulls ||
            layout->targets[i].labels || output->table != plan->original || output->field != i ||
            strcmp(output->name, output->table->fields[i].name) != 0)
            return false;
    }
    return plan->column_count == plan->original->field_count;
}

static bool set_text(struct json_object *object, const char *key, const char *text)
{
    struct json_object *value = json_object_new_string(text);
    if (value && json_object_object_add(object, key, value) == 0)
        return true;
    json_object_put(value);
    return false;
}

/* Makes a list of columns, or of their names, follow `names`: from old name to new. */
static bool follow_names(struct json_object *list, struct json_object *names)
{
    bool ok = true;
    for (size_t i = json_object_is_type(list, json_type_array) ? json_object_array_length(list) : 0;
         ok && i-- > 0;) {
        struct json_object *item = json_object_array_get_idx(list, i);
        struct json_object *name = item;
        if (json_object_is_type(item, json_type_object))
            name = json_object_object_get(item, "field_name");
        if (!json_object_is_type(name, json_type_string))
            continue;
        const char *now =
            json_object_get_string(json_object_object_get(names, json_object_get_string(name)));
        if (!now)
            ok = json_object_array_del_idx(list, i, 1) == 0;
        else if (strcmp(now, json_object_get_string(name)) != 0)
            ok = json_object_set_string(name, now) && (name == item || set_text(item, "name", now));
    }
    return ok;
}

/* fastparquet sizes a categorical's codes by this number. */
static bool count_categories(struct json_object *columns, const struct pq_target *target)
{
    if (!target->labels || !target->labels[0] || !json_object_is_type(columns, json_type_array))
        return true;
    for (size_t i = 0; i < json_object_array_length(columns); i++) {
        struct json_object *column = json_object_array_get_idx(columns, i);
        const char *name = json_object_get_string(json_object_object_get(column, "field_name"));
        struct json_object *count =
            json_object_object_get(json_object_object_get(column, "metadata"), "num_categories");
        if (name && strcmp(name, target->output->name) == 0 &&
            json_object_is_type(count, json_type_int))
            return json_object_set_int64(count, (int64_t)dictionary_count(target->labels[0])) &&
                   (!target->wider_codes || set_text(column, "numpy_type", "int32"));
    }
    return true;
}

static bool follow_columns(struct json_object *note, struct json_object *names,
                           const struct pq_layout *layout)
{
    struct json_object *columns = json_object_object_get(note, "columns");
    bool ok = follow_names(columns, names) &&
              follow_names(json_object_object_get(note, "index_columns"), names);
    for (size_t i = 0; ok && i < layout->plan->column_count; i++)
        ok = count_categories(columns, &layout->targets[i]);
    return ok;
}

/* pandas keeps each column's dtype here, and infers that of a column which is not listed. */
static bool revise_pandas(const struct pq_layout *layout, struct buffer *out, struct error *err)
{
    const struct parquet_table *original = layout->plan->original;
    struct span text = pq_key_value(pq_table_of(original), PANDAS_KEY);
    if (text.size == 0)
        return true;
    struct pq_json_parser parser = {0};
    struct json_object *note;
    bool parsed = pq_json_parse(&parser, text, &note);
    struct json_object *names = json_object_new_object();
    bool ok = names && !parser.out_of_memory;
    for (size_t i = 0; ok && i < layout->plan->column_count; i++) {
        size_t field = original_field(layout, i);
        ok = field == PARQUET_NO_COLUMN ||
             set_text(names, original->fields[field].name, layout->plan->columns[i].name);
    }
    const char *revised = "";
    if (ok && parsed)
        ok = follow_columns(note, names, layout) &&
             (revised = json_object_to_json_string_ext(note, JSON_C_TO_STRING_NOSLASHESCAPE));
    if (ok)
        buffer_add_text(out, revised);
    json_object_put(names);
    json_object_put(note);
    pq_json_parser_free(&parser);
    return ok ? buffer_ok(out, err) : error_memory(err);
}

/* The list that is being made. */
struct pairs {
    struct buffer bytes;
    size_t count;
};

static void add_pair(struct pairs *pairs, struct span key, struct span value)
{
    struct thrift_writer pair = {&pairs->bytes, 0};
    thrift_put_binary(&pair, PAIR_KEY, key);
    thrift_put_binary(&pair, PAIR_VALUE, value);
    thrift_put_end(&pair);
    pairs->count++;
}

static bool carry_pairs(struct pairs *pairs, const struct pq_layout *layout, struct error *err)
{
    struct buffer stored = pq_table_of(layout->plan->original)->key_values;
    bool unchanged = columns_are_unchanged(layout);
    for (size_t i = 0; i < PQ_COUNT(stored, struct pq_key_value); i++) {
        const struct pq_key_value *pair = PQ_ITEMS(stored, struct pq_key_value) + i;
        bool replaced = layout->plan->replaces_note && layout->plan->replaces_note(pair->key);
        if (!replaced && (unchanged || !pq_key_describes_columns(pair->key))) {
            buffer_add(&pairs->bytes, pair->stored.data, pair->stored.size);
            pairs->count++;
        }
    }
    struct buffer pandas = {0};
    struct buffer arrow = {0};
    bool ok = unchanged || (revise_pandas(layout, &pandas, err) &&
                            pq_arrow_write(layout, buffer_span(&pandas), &arrow, err));
    if (pandas.size > 0)
        add_pair(pairs, span_of(PANDAS_KEY), buffer_span(&pandas));
    if (arrow.size > 0)
        add_pair(pairs, span_of(ARROW_KEY), buffer_span(&arrow));
    buffer_free(&pandas);
    buffer_free(&arrow);
    return ok;
}

bool pq_key_values_write(struct thrift_writer *file, const struct pq_layout *layout,
                         struct error *err)
{
    const struct parquet_plan *plan = layout->plan;
    struct pairs pairs = {0};
    for (size_t i = 0; i < plan->note_count; i++)
        add_pair(&pairs, plan->notes[i].key, plan->notes[i].value);
    bool ok = (!plan->original || carry_pairs(&pairs, layout, err)) && buffer_ok(&pairs.bytes, err);
    if (pairs.count > 0)
        thrift_put_list(file, FILE_KEY_VALUES, THRIFT_STRUCT, pairs.count);
    buffer_add(file->out, pairs.bytes.data, pairs.bytes.size);
    buffer_free(&pairs.bytes);
    return ok;
}
