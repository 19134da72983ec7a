#include "formats/parquet/read/table.h"

#include "model/base/search.h"

bool pq_table_read(const struct pq_table *table, uint64_t offset, size_t size,
                   struct buffer *storage, struct span *bytes, struct error *err)
{
    if (!table->file) {
        *bytes = (struct span){table->bytes + offset, size};
        return true;
    }
    char *room = buffer_room(storage, size);
    *bytes = (struct span){room, size};
    if (room)
        return file_read(table->file, table->offset + offset, room, size, err);
    error_memory(err);
    return false;
}

bool pq_blame(const struct pq_table *table, size_t field, struct error *err)
{
    const char *name = table->fields[field].name;
    error_prefix(err, "%s, column %s: ", table->name, QUOTE(name, strlen(name)));
    return false;
}

size_t pq_group_of(const struct pq_table *table, uint64_t row)
{
    const uint64_t *ends = PQ_ITEMS(table->group_ends, uint64_t);
    size_t group = 0;
    SEARCH_PAST(group, PQ_COUNT(table->group_ends, uint64_t), i, ends[i] <= row);
    return group;
}

struct span pq_key_value(const struct pq_table *table, const char *key)
{
    const struct pq_key_value *pairs = PQ_ITEMS(table->key_values, struct pq_key_value);
    for (size_t i = 0; i < PQ_COUNT(table->key_values, struct pq_key_value); i++)
        if (span_equal(pairs[i].key, span_of(key)) && pairs[i].value.size > 0)
            return pairs[i].value;
    return span_of("");
}

size_t parquet_find(const struct parquet_table *table, const char *name)
{
    int32_t index;
    bool found = dictionary_code(pq_table_of(table)->names, span_of(name), &index);
    return found ? (size_t)index : PARQUET_NO_COLUMN;
}

bool parquet_note_at(const struct parquet_table *table, size_t index, struct parquet_note *note)
{
    const struct buffer *pairs = &pq_table_of(table)->key_values;
    if (index >= PQ_COUNT(*pairs, struct pq_key_value))
        return false;
    const struct pq_key_value *pair = PQ_ITEMS(*pairs, struct pq_key_value) + index;
    *note = (struct parquet_note){pair->key.data ? pair->key : span_of(""),
                                  pair->value.data ? pair->value : span_of("")};
    return true;
}

/* Writers differ in what may be null, in how they wrap lists, and in the units of times. */
bool parquet_types_agree(const struct parquet_table *a, size_t field_a,
                         const struct parquet_table *b, size_t field_b)
{
    const struct pq_node *left = pq_table_of(a)->columns[field_a].node;
    const struct pq_node *right = pq_table_of(b)->columns[field_b].node;
    bool agree = type_equal(a->fields[field_a].type, b->fields[field_b].type) &&
                 left->leaves == right->leaves;
    for (size_t i = 0; agree && i < left->leaves; i++) {
        const struct pq_node *x =
            pq_table_of(a)->leaves[pq_table_of(a)->columns[field_a].first_leaf + i].node;
        const struct pq_node *y =
            pq_table_of(b)->leaves[pq_table_of(b)->columns[field_b].first_leaf + i].node;
        agree = pq_leaf_kind(x) == pq_leaf_kind(y) && x->depth == y->depth &&
                (x->meaning == y->meaning || !(pq_node_is_spelled(x) || pq_node_is_spelled(y)));
    }
    return agree;
}
