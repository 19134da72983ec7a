/* A folder with vertices.parquet (id) and edges.parquet (src, dst), as GraphFrames takes them. */
#include "formats/directory_format.h"
#include "formats/export/export.h"
#include "formats/export/packed_rows.h"
#include "formats/parquet/parquet.h"
#include "model/base/progress.h"

#include <stdlib.h>
#include <strings.h>

#define KEYS_MAX 3

static const struct rules rules = {EXPORT_RULES, .allow_attribute = export_allow_attribute,
                                   .allow_text = export_allow_utf8};

/* Spark and DuckDB ignore case. */
static bool is_reserved(enum scope scope, const char *name)
{
    return (scope != SCOPE_GRAPH && strcasecmp(name, "id") == 0) ||
           (scope == SCOPE_EDGES && (strcasecmp(name, "src") == 0 || strcasecmp(name, "dst") == 0));
}

static const struct naming naming = {&rules, is_reserved, .ignores_case = true};

/* What a row cannot hold: "directed", and "graph/attrs/NAME" for each of the graph's attributes. */
struct notes {
    struct parquet_note *list;
    size_t count;
    struct buffer *texts; /* two for each note */
};

static bool add_note(struct notes *notes, const struct written_field *field, struct error *err)
{
    struct block *block = column_block(field->column, 0, err);
    if (!block)
        return false;
    struct value value = {block, 0, field->column->dictionary};
    struct buffer *texts = &notes->texts[2 * notes->count];
    struct buffer scratch = {0};
    if (!value_is_missing(value)) {
        struct span text = value_text(value, &scratch);
        buffer_printf(&texts[0], "graph/attrs/%s", field->name);
        buffer_add(&texts[1], text.data, text.size);
        notes->list[notes->count++] =
            (struct parquet_note){buffer_span(&texts[0]), buffer_span(&texts[1])};
    }
    bool ok = buffer_ok(&scratch, err) && buffer_ok(&texts[0], err) && buffer_ok(&texts[1], err);
    buffer_free(&scratch);
    release(block);
    return ok;
}

static bool notes_load(struct notes *notes, const struct graph *graph, struct error *err)
{
    struct fields fields;
    bool ok = fields_load(&fields, graph, SCOPE_GRAPH, &naming, err);
    notes->list = calloc(fields.count + 1, sizeof *notes->list);
    notes->texts = calloc(fields.count + 1, 2 * sizeof *notes->texts);
    ok = ok && ((notes->list && notes->texts) || error_memory(err));
    if (ok)
        notes->list[notes->count++] =
            (struct parquet_note){span_of("directed"), span_of(graph->directed ? "true" : "false")};
    for (size_t i = 0; ok && i < fields.count; i++)
        ok = add_note(notes, &fields.list[i], err);
    fields_free(&fields);
    return ok;
}

static void notes_free(struct notes *notes)
{
    for (size_t i = 0; i < 2 * notes->count; i++)
        buffer_free(&notes->texts[i]);
    free(notes->texts);
    free(notes->list);
}

struct table {
    const struct graph *graph;
    enum scope scope;
    struct parquet_output *columns; /* each holds a reference to its values */
    size_t column_count;
    struct output *output;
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
    output_free(table->output);
}

static bool write_bytes(void *context, struct span bytes, struct error *err)
{
    const struct table *table = context;
    output_write(table->output, bytes.data, bytes.size);
    return output_ok(table->output, err);
}

static void report_rows(void *context, uint64_t rows)
{
    const struct table *table = context;
    uint64_t nodes = table->graph->scopes[SCOPE_NODES].count;
    progress_reach(rows + (table->scope == SCOPE_EDGES ? nodes : 0),
                   nodes + table->graph->scopes[SCOPE_EDGES].count);
}

static bool write_file(struct table *table, const struct notes *notes, const struct folder *folder,
                       struct error *err)
{
    const char *name = table->scope == SCOPE_NODES ? "vertices.parquet" : "edges.parquet";
    int descriptor = folder_new_file(folder, name, err);
    if (descriptor < 0 || !(table->output = output_new(descriptor, folder->name, err)))
        return false;
    output_write_back_early(table->output);
    struct parquet_plan plan = {.rows = table->graph->scopes[table->scope].count,
                                .columns = table->columns,
                                .column_count = table->column_count,
                                .notes = notes->list,
                                .note_count = notes->count,
                                .report_rows = report_rows};
    report_rows(table, 0);
    struct file *file =
        parquet_write(&plan, write_bytes, table, err) ? output_finish(table->output, err) : NULL;
    bool ok = file;
    release(file);
    return ok;
}

static bool write_table(const struct graph *graph, enum scope scope, const struct notes *notes,
                        const struct folder *folder, struct error *err)
{
    struct fields fields;
    struct table table = {.graph = graph, .scope = scope};
    bool ok = fields_load(&fields, graph, scope, &naming, err) &&
              table_plan(&table, &fields, err) && write_file(&table, notes, folder, err);
    table_free(&table);
    fields_free(&fields);
    return ok;
}

static bool write_pair(const struct container *from, const struct graph *graph,
                       const struct folder *folder, struct error *err)
{
    (void)from;
    struct notes notes = {0};
    bool ok = notes_load(&notes, graph, err) &&
              write_table(graph, SCOPE_NODES, &(struct notes){0}, folder, err) &&
              write_table(graph, SCOPE_EDGES, &notes, folder, err);
    notes_free(&notes);
    return ok;
}

const struct format parquet_format = {
    .name = "parquet",
    .extensions = {".parquet"},
    .rules = &rules,
    .directory = &(const struct directory_format){.write = write_pair},
};
