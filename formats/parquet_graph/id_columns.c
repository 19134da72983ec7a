#include "formats/parquet_graph/id_columns.h"

#include "formats/parquet_graph/id_cell.h"

#include <errno.h>
#include <strings.h>

/* Spark and DuckDB ignore case. */
static const char *field_like(const struct parquet_table *table, const char *name)
{
    if (parquet_find(table, name) != PARQUET_NO_COLUMN)
        return table->fields[parquet_find(table, name)].name;
    for (size_t i = 0; i < table->field_count; i++)
        if (strcasecmp(table->fields[i].name, name) == 0)
            return table->fields[i].name;
    return NULL;
}

static bool find_names(struct id_columns *ids, const char *first, const char *second)
{
    const struct parquet_table *table = ids->parts->list->table;
    return (ids->names[0] = field_like(table, first)) &&
           (!second || (ids->names[1] = field_like(table, second)));
}

bool id_columns_find(struct id_columns *ids, const struct parts *parts, enum scope scope,
                     struct error *err)
{
    *ids = (struct id_columns){retain(parts), .count = scope == SCOPE_NODES ? 1 : 2};
    const char *file = parts->list->file->name;
    if (scope == SCOPE_NODES && !find_names(ids, "id", NULL))
        return error_set(err, EINVAL, "%s: it has no column id, which a vertex table needs", file);
    if (scope == SCOPE_EDGES && !find_names(ids, "src", "dst") &&
        !find_names(ids, "source", "target"))
        return error_set(err, EINVAL,
                         "%s: it has neither the columns src and dst nor source and target", file);
    for (size_t i = 0; i < ids->count; i++) {
        if (!(ids->columns[i] = parts_column(parts, ids->names[i], err)))
            return false;
        struct type type = ids->columns[i]->type;
        if (type.kind != KIND_STRING && !kind_is_whole(type.kind))
            return error_set(err, EINVAL, "%s: its column %s is %s; cast it to long or string",
                             file, ids->names[i], type_name(type).text);
    }
    return true;
}

bool id_columns_agree(const struct id_columns *ends, const struct id_columns *nodes,
                      struct error *err)
{
    struct type wanted = nodes->columns[0]->type;
    for (size_t i = 0; i < ends->count; i++) {
        struct type type = ends->columns[i]->type;
        if (kind_is_whole(type.kind) != kind_is_whole(wanted.kind))
            return error_set(err, EINVAL, "%s: its %s is %s, but %s in %s is %s; cast one of them",
                             ends->parts->list->file->name, ends->names[i], type_name(type).text,
                             nodes->names[0], nodes->parts->list->path, type_name(wanted).text);
    }
    return true;
}

size_t id_columns_role(const struct id_columns *ids, const char *name)
{
    size_t role = 0;
    while (role < ids->count && strcmp(ids->names[role], name) != 0)
        role++;
    return role;
}

struct block *id_columns_block(const struct id_columns *ids, size_t role, size_t index,
                               struct error *err)
{
    struct block *block = column_block_once(ids->columns[role], index, err);
    const uint8_t *null = block && block->missing ? memchr(block->missing, 1, block->rows) : NULL;
    if (!null)
        return block;
    error_set(err, EIO, "its %s is null; drop the row, or give it an id", ids->names[role]);
    parts_blame(ids->parts, (uint64_t)index * BLOCK_ROWS + (uint64_t)(null - block->missing), err);
    release(block);
    return NULL;
}

struct id_columns id_columns_copy(const struct id_columns *ids)
{
    return (struct id_columns){retain(ids->parts),
                               ids->count,
                               {ids->names[0], ids->names[1]},
                               {retain(ids->columns[0]), retain(ids->columns[1])}};
}

void id_columns_free(struct id_columns *ids)
{
    release(ids->columns[0]);
    release(ids->columns[1]);
    release(ids->parts);
}
