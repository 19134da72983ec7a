/* A folder with vertices.parquet (id) and edges.parquet (src, dst), as GraphFrames takes them. */
#include "formats/directory_format.h"
#include "formats/export/export.h"
#include "formats/parquet/parquet.h"

#include <stdlib.h>
#include <strings.h>

#define KEYS_MAX 3
#define NUMBER_TYPE ((struct type){KIND_I64, 1})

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
    struct parquet_output *columns;
    size_t column_count;
    uint64_t rows;
    uint64_t *slots;   /* of each row */
    uint64_t *ends[2]; /* of each row, for edges */
    struct column *numbers[KEYS_MAX];
};

/* The ids of the elements in `slots`, one for each row. */
static bool add_key(struct table *table, const char *name, enum scope scope, const uint64_t *slots,
                    struct error *err)
{
    const struct column *ids = table->graph->scopes[scope].ids;
    struct column **numbers = &table->numbers[table->column_count];
    if (!ids && !(*numbers = rows_column(NUMBER_TYPE, table->rows, slots, err)))
        return false;
    table->columns[table->column_count++] = (struct parquet_output){
        .name = name, .values = ids ? ids : *numbers, .rows = ids ? slots : NULL};
    return true;
}

static bool add_ends(struct table *table, struct error *err)
{
    struct endpoints *pairs = rows_flatten(table->graph->endpoints, 0, err);
    for (size_t side = 0; side < 2; side++)
        table->ends[side] = calloc(table->rows + 1, sizeof(uint64_t));
    bool ok = pairs && ((table->ends[0] && table->ends[1]) || error_memory(err));
    for (uint64_t row = 0; ok && row < table->rows; row++) {
        table->ends[0][row] = pairs[table->slots[row]].source;
        table->ends[1][row] = pairs[table->slots[row]].target;
    }
    free(pairs);
    return ok && add_key(table, "src", SCOPE_NODES, table->ends[0], err) &&
           add_key(table, "dst", SCOPE_NODES, table->ends[1], err);
}

static bool table_plan(struct table *table, enum scope scope, const struct fields *fields,
                       struct error *err)
{
    const struct elements *elements = &table->graph->scopes[scope];
    table->columns = calloc(KEYS_MAX + fields->count, sizeof *table->columns);
    table->slots = calloc(elements->slots + 1, sizeof *table->slots);
    char *present = rows_flatten(elements->present, 0, err);
    bool ok = present && ((table->columns && table->slots) || error_memory(err));
    for (uint64_t slot = 0; ok && slot < elements->slots; slot++) {
        if (present[slot])
            table->slots[table->rows++] = slot;
    }
    free(present);
    ok = ok && (scope == SCOPE_NODES || add_ends(table, err));
    if (scope == SCOPE_NODES || elements->ids)
        ok = ok && add_key(table, "id", scope, table->slots, err);
    for (size_t i = 0; ok && i < fields->count; i++)
        table->columns[table->column_count++] = (struct parquet_output){
            .name = fields->list[i].name, .values = fields->list[i].column, .rows = table->slots};
    return ok;
}

static void table_free(struct table *table)
{
    for (size_t i = 0; i < KEYS_MAX; i++)
        release(table->numbers[i]);
    free(table->ends[0]);
    free(table->ends[1]);
    free(table->slots);
    free(table->columns);
}

static bool write_bytes(void *output, struct span bytes, struct error *err)
{
    output_write(output, bytes.data, bytes.size);
    return output_ok(output, err);
}

static bool write_file(const struct parquet_plan *plan, const struct folder *folder,
                       const char *name, struct error *err)
{
    int descriptor = folder_new_file(folder, name, err);
    struct output *output = descriptor < 0 ? NULL : output_new(descriptor, folder->name, err);
    struct file *file =
        output && parquet_write(plan, write_bytes, output, err) ? output_finish(output, err) : NULL;
    bool ok = file;
    release(file);
    output_free(output);
    return ok;
}

static bool write_table(const struct graph *graph, enum scope scope, const struct notes *notes,
                        const struct folder *folder, struct error *err)
{
    struct fields fields;
    struct table table = {.graph = graph};
    bool ok =
        fields_load(&fields, graph, scope, &naming, err) && table_plan(&table, scope, &fields, err);
    struct parquet_plan plan = {.rows = table.rows,
                                .columns = table.columns,
                                .column_count = table.column_count,
                                .notes = notes->list,
                                .note_count = notes->count};
    ok = ok && write_file(&plan, folder,
                          scope == SCOPE_NODES ? "vertices.parquet" : "edges.parquet", err);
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
