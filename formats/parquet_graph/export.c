/* Writes a new folder: vertices.parquet and edges.parquet, each a file or a directory of parts. */
#include "formats/parquet_graph/notes.h"
#include "formats/parquet_graph/packed_rows.h"
#include "formats/parquet_graph/stored.h"

#include <stdio.h>
#include <stdlib.h>

#define KEYS_MAX 3

struct table {
    const struct graph *graph;
    enum scope scope;
    struct parquet_output *columns; /* each holds a reference to its values */
    size_t column_count;
};

/* Takes over `values`, which is NULL if making it failed. */
static bool add_column(struct table *table, const char *name, const struct column *values)
{
    table->columns[table->column_count++] = (struct parquet_output){.name = name, .values = values};
    return values;
}

static bool table_plan(struct table *table, const struct fields *fields, struct error *err)
{
    table->columns = array_new(KEYS_MAX + fields->count, sizeof *table->columns, err);
    struct packing *packing = table->columns ? packing_new(table->graph, table->scope, err) : NULL;
    bool ok = packing;
    if (table->scope == SCOPE_EDGES)
        ok = ok && add_column(table, "src", packed_ends(packing, 0, err)) &&
             add_column(table, "dst", packed_ends(packing, 1, err));
    if (table->scope == SCOPE_NODES || table->graph->scopes[table->scope].ids)
        ok = ok && add_column(table, "id", packed_ids(packing, err));
    for (size_t i = 0; ok && i < fields->count; i++)
        ok = add_column(table, fields->list[i].name,
                        packed_values(packing, fields->list[i].column, err));
    release(packing);
    return ok;
}

static void table_free(struct table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        release(table->columns[i].values);
    free(table->columns);
}

/* Each part takes an even share of the rows. Only the first has the notes. */
static bool write_part(const struct table *table, const struct notes *notes,
                       const struct folder *folder, unsigned part, struct error *err)
{
    const struct elements *scopes = table->graph->scopes;
    uint64_t count = scopes[table->scope].count;
    unsigned parts = folder->parts > 0 ? folder->parts : 1;
    uint64_t first = count * part / parts;
    char path[64];
    const char *name = parquet_table_names[table->scope][0];
    if (folder->parts > 0)
        (void)snprintf(path, sizeof path, "%s/part-%05u.parquet", name, part);
    struct parquet_output *columns = array_new(table->column_count, sizeof *columns, err);
    struct parquet_plan plan = {count * (part + 1) / parts - first, columns, 0,
                                .notes = notes->list, .note_count = part == 0 ? notes->count : 0};
    bool ok = columns;
    for (; ok && plan.column_count < table->column_count; plan.column_count++) {
        const struct parquet_output *whole = &table->columns[plan.column_count];
        columns[plan.column_count] =
            (struct parquet_output){whole->name, packed_slice(whole->values, first, plan.rows, err),
                                    .kept = parts > 1 ? PARQUET_KEPT_TYPE : PARQUET_KEPT_NOTHING};
        ok = columns[plan.column_count].values;
    }
    uint64_t nodes = scopes[SCOPE_NODES].count;
    ok = ok && parquet_graph_write_file(folder, folder->parts > 0 ? path : name, plan,
                                        first + (table->scope == SCOPE_EDGES ? nodes : 0),
                                        nodes + scopes[SCOPE_EDGES].count, err);
    for (size_t i = 0; i < plan.column_count; i++)
        release(columns[i].values);
    free(columns);
    return ok;
}

static bool write_table(const struct graph *graph, enum scope scope, const struct notes *notes,
                        const struct folder *folder, struct error *err)
{
    struct fields fields;
    struct table table = {.graph = graph, .scope = scope};
    bool ok = fields_load(&fields, graph, scope, &parquet_naming, err) &&
              table_plan(&table, &fields, err);
    for (unsigned part = 0; ok && (part == 0 || part < folder->parts); part++)
        ok = write_part(&table, notes, folder, part, err);
    table_free(&table);
    fields_free(&fields);
    return ok;
}

bool parquet_graph_write(const struct container *from, const struct graph *graph,
                         const struct folder *folder, struct error *err)
{
    (void)from;
    struct notes notes = {0};
    bool ok = notes_make(&notes, graph, &parquet_naming, err) &&
              write_table(graph, SCOPE_NODES, &(struct notes){0}, folder, err) &&
              write_table(graph, SCOPE_EDGES, &notes, folder, err);
    notes_free(&notes);
    return ok;
}
