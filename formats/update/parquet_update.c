/* Prints the rows of the files as one typed table (see edit_target), and makes that the edit. */
#include "formats/parquet_update.h"

#include "formats/update/cell.h"
#include "formats/update/joined.h"
#include "model/base/lines.h"
#include "model/graph/defaults.h"
#include "model/values/name.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

struct printed_column {
    struct column *values;
    struct block *block;
};

struct printing {
    const struct graph *graph;
    enum scope scope;
    const struct rules *rules;
    struct parquet_table *first; /* with rows; it gives the header */
    size_t first_number;
    struct type *types; /* by column: of the attribute that takes it */
    struct printed_column *columns;
    uint64_t rows;
    struct buffer text;
    struct buffer scratch;
};

bool is_parquet_update(struct span bytes)
{
    return joined_starts_file(bytes);
}

/* Beside an id, the text form takes only source and target for ends. Spark calls them otherwise. */
static bool has_spark_ends(const struct printing *job)
{
    return job->scope == SCOPE_EDGES && parquet_find(job->first, "src") != PARQUET_NO_COLUMN &&
           parquet_find(job->first, "dst") != PARQUET_NO_COLUMN &&
           !graph_attribute(job->graph, SCOPE_EDGES, "src");
}

/* The heading of a column that says which element a row is about, or NULL. */
static const char *key_heading(const struct printing *job, const char *name)
{
    if (strcmp(name, "id") == 0)
        return name;
    if (has_spark_ends(job))
        return strcmp(name, "src") == 0 ? "source" : strcmp(name, "dst") == 0 ? "target" : NULL;
    bool is_end = strcmp(name, "source") == 0 || strcmp(name, "target") == 0;
    return job->scope == SCOPE_EDGES && is_end ? name : NULL;
}

/* Adds the heading of an attribute, and returns the type that its cells are for. */
static struct type add_attribute(struct printing *job, const struct parquet_field *field)
{
    /* An export writes an attribute with a reserved name so. */
    const char *name = field->name;
    if (span_starts_with(span_of(name), "attrs/") &&
        !graph_attribute(job->graph, job->scope, name)) {
        name += strlen("attrs/");
        buffer_printf(&job->text, "attrs/%s", name_spell(name).text);
    } else {
        name_print_header(&job->text, job->scope, name);
    }
    const struct attribute *old =
        name_find(&job->graph->scopes[job->scope], span_of(name_spell(name).text), true);
    if (old)
        return old->column->type;
    bool storable =
        attribute_allowed(job->rules, job->scope, name, field->type, &(struct error){0});
    return storable ? field->type : (struct type){0};
}

static bool print_header(struct printing *job, struct error *err)
{
    size_t count = job->first->field_count;
    job->types = array_new(count, sizeof *job->types, err);
    job->columns = job->types ? array_new(count, sizeof *job->columns, err) : NULL;
    if (!job->columns)
        return false;
    for (size_t i = 0; i < count; i++) {
        const struct parquet_field *field = &job->first->fields[i];
        const char *key = key_heading(job, field->name);
        if (text_blank(span_of(field->name)))
            return error_set(err, EINVAL, "column %zu has no name; give it one", i + 1);
        if (key)
            buffer_add_text(&job->text, key);
        job->types[i] = key ? STRING_TYPE : add_attribute(job, field);
        job->columns[i] = (struct printed_column){0};
        buffer_add_char(&job->text, i + 1 < count ? '\t' : '\n');
    }
    return true;
}

static bool check_same_columns(const struct printing *job, const struct parquet_table *part,
                               size_t number, struct error *err)
{
    const struct parquet_table *first = job->first;
    for (size_t i = 0; i < first->field_count || i < part->field_count; i++) {
        if (i < first->field_count && i < part->field_count &&
            strcmp(first->fields[i].name, part->fields[i].name) == 0 &&
            type_equal(first->fields[i].type, part->fields[i].type))
            continue;
        const char *name = (i < part->field_count ? part : first)->fields[i].name;
        return error_set(err, EINVAL,
                         "Parquet files %zu and %zu differ at column %zu, %s; join only the parts "
                         "of one table",
                         job->first_number, number, i + 1, QUOTE(name, strlen(name)));
    }
    return true;
}

static bool print_row(struct printing *job, uint32_t row, struct error *err)
{
    size_t count = job->first->field_count;
    job->rows++;
    for (size_t i = 0; i < count; i++) {
        const char *name = job->first->fields[i].name;
        if (!update_cell_print(&job->text, job->columns[i].block, row, job->types[i], &job->scratch,
                               err))
            return error_prefix(err, "column %s: ", QUOTE(name, strlen(name))) ||
                   refusal_at(err, job->rows);
        buffer_add_char(&job->text, i + 1 < count ? '\t' : '\n');
    }
    return true;
}

static bool print_block(struct printing *job, size_t index, uint32_t rows, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < job->first->field_count; i++) {
        struct printed_column *column = &job->columns[i];
        release(column->block);
        column->block = column_block_once(column->values, index, err);
        ok = column->block;
    }
    for (uint32_t row = 0; ok && row < rows; row++)
        ok = print_row(job, row, err);
    return ok && buffer_ok(&job->text, err) && buffer_ok(&job->scratch, err) &&
           ((job->text.size <= TEXT_BYTES_MAX && job->rows < INT32_MAX) ||
            error_set(err, EFBIG, "the table is too large for one edit; write its parts in turn"));
}

static bool print_rows(struct printing *job, const struct parquet_table *part, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < part->field_count; i++) {
        job->columns[i].values = parquet_column(part, i, err);
        ok = job->columns[i].values;
    }
    for (size_t index = 0; ok && index < blocks_for(part->rows); index++)
        ok = print_block(job, index, rows_in_block(part->rows, index), err);
    for (size_t i = 0; i < part->field_count; i++) {
        release(job->columns[i].block);
        release(job->columns[i].values);
        job->columns[i] = (struct printed_column){0};
    }
    return ok;
}

static bool print_part(struct printing *job, struct span *rest, size_t number, struct error *err)
{
    char name[40];
    (void)snprintf(name, sizeof name, "file %zu", number);
    struct parquet_table *part = joined_open_next(rest, name, err);
    bool ok = part;
    if (part && part->rows > 0 && part->field_count > 0) {
        if (!job->first) {
            job->first = retain(part);
            job->first_number = number;
            ok = print_header(job, err);
        }
        ok = ok && check_same_columns(job, part, number, err) && print_rows(job, part, err);
    }
    release(part);
    /* What is damaged is the edit, not the source. */
    if (!ok && err->code != ENOMEM && err->code != EFBIG)
        err->code = EINVAL;
    return ok;
}

struct graph *parquet_update(const struct view *view, const struct edit_target *target,
                             struct span bytes, const struct rules *rules, struct error *err)
{
    struct printing job = {.graph = view->graph, .scope = target->scope, .rules = rules};
    bool ok = true;
    for (size_t number = 1; ok && bytes.size > 0; number++)
        ok = print_part(&job, &bytes, number, err);
    struct edit_target typed = *target;
    typed.types = job.types;
    struct span text = job.first ? buffer_span(&job.text) : span_of("");
    struct graph *edited = ok ? view_edit_text(view, &typed, text, rules, err) : NULL;
    release(job.first);
    free(job.types);
    free(job.columns);
    buffer_free(&job.text);
    buffer_free(&job.scratch);
    return edited;
}
