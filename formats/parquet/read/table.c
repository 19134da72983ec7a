#include "formats/parquet/read/table.h"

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
