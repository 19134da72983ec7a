/* Writes one part. What no edit has touched is carried over from the part as it was opened. */
#include "formats/parquet_graph/saving.h"
#include "model/base/bounds.h"
#include "model/graph/ancestry.h"
#include "model/values/id_reader.h"

#include <errno.h>
#include <stdlib.h>

struct part_save {
    const struct table_save *job;
    size_t home;                    /* NO_HOME for a new part */
    const struct table_part *model; /* for the types and the codec */
    uint64_t count;
    uint64_t *slots; /* of each row */
    uint64_t *rows;  /* in the opened part, of the rows that come from it */
    bool has_guests, lost_rows;
    struct parquet_output *columns;
    size_t column_count;
    struct column *ids[2];
};

static bool list_rows(struct part_save *part, const struct buffer *guests, struct error *err)
{
    const struct table_save *job = part->job;
    uint64_t own = part->home == NO_HOME ? 0 : part->model->table->rows;
    if (!(part->slots = array_new(own + slot_list_count(guests), sizeof *part->slots, err)) ||
        !(part->rows = array_new(job->left.words ? own : 0, sizeof *part->rows, err)))
        return false;
    for (uint64_t row = 0; row < own; row++) {
        uint64_t slot = part->model->first + row;
        slot = job->scope == SCOPE_NODES ? node_index_slot(job->origin->nodes, slot) : slot;
        if (slot_set_has(&job->left, slot))
            continue;
        if (job->left.words)
            part->rows[part->count] = row;
        part->slots[part->count++] = slot;
    }
    part->lost_rows = part->count < own;
    part->has_guests = guests->size > 0;
    for (size_t i = 0; i < slot_list_count(guests); i++)
        part->slots[part->count++] = slot_list_at(guests, i);
    return true;
}

/* Only as it would be printed, since it has to come back as the same id. */
static bool store_number(struct span text, enum kind kind, uint64_t *number)
{
    char digits[NUMBER_TEXT_MAX];
    int64_t value = 0;
    const char *end = text.data + text.size;
    if (kind == KIND_U64)
        return number_parse_u64(text.data, end, number) &&
               number_print_u64(digits, *number) - digits == (ptrdiff_t)text.size;
    bool ok =
        number_parse_i64(text.data, end, &value) &&
        span_equal(text, (struct span){digits, (size_t)(number_print_i64(digits, value) - digits)});
    *number = (uint64_t)value;
    return ok && (kind == KIND_I64 ||
                  value == (kind == KIND_I32 ? (int64_t)(int32_t)value : (int64_t)(uint32_t)value));
}

static bool add_id(struct block_builder *builder, struct id_reader *names, uint64_t node,
                   struct error *err)
{
    enum kind kind = builder->type.kind;
    char digits[NUMBER_TEXT_MAX];
    struct cell id = {.data = digits};
    if (names->ids && !id_reader_get(names, node, &id, err))
        return false;
    bool fits = !names->ids && (kind != KIND_I32 || node <= INT32_MAX);
    if (!names->ids && !fits)
        id.size = (size_t)(number_print_u64(digits, node) - digits);
    if (kind != KIND_STRING && !fits && !store_number(id_span(id), kind, &node))
        return error_set(err, EINVAL, "the ids in these tables are %s, and %s is none",
                         type_name(builder->type).text, QUOTE(id_span(id).data, id_span(id).size));
    block_builder_add(builder,
                      kind == KIND_STRING ? id : (struct cell){&node, kind_width(kind), false});
    return true;
}

/* With a row for each of the part's. */
static struct column *make_ids(const struct part_save *part, size_t role, struct type type,
                               struct error *err)
{
    const struct graph *graph = part->job->graph;
    struct column *column = column_filled(type, part->count, (struct cell){.missing = true}, err);
    struct id_reader names = {.ids = graph->scopes[SCOPE_NODES].ids};
    struct row_reader ends = {.column = graph->endpoints};
    struct block_builder builder = {.type = type};
    bool ok = column;
    for (uint64_t row = 0; ok && row < part->count; row++) {
        uint64_t node = part->slots[row];
        if (part->job->scope == SCOPE_EDGES && (ok = row_reader_at(&ends, node, err))) {
            struct endpoints pair = endpoints_of_row(ends.block, row_of(node));
            node = role == 0 ? pair.source : pair.target;
        }
        ok = ok && add_id(&builder, &names, node, err);
        if (ok && (builder.cells == BLOCK_ROWS || row + 1 == part->count)) {
            struct block *block = block_builder_finish(&builder, err);
            if ((ok = block))
                column_set_block(column, row / BLOCK_ROWS, block);
            release(block);
        }
    }
    block_builder_free(&builder);
    row_reader_free(&ends);
    id_reader_free(&names);
    release(ok ? NULL : column);
    return ok ? column : NULL;
}

/* Adds the model's field under a name, carried over if that is right. Otherwise it needs values. */
static struct parquet_output *add_field(struct part_save *part, const char *name, size_t field,
                                        size_t column, bool *carried)
{
    *carried = !part->has_guests && !*edited_flag(part->job, part->home, column);
    part->columns[part->column_count] = (struct parquet_output){
        name, .table = part->model->table, .field = field,
        .rows = *carried && part->lost_rows ? part->rows : NULL, .kept = PARQUET_KEPT_TYPE};
    return &part->columns[part->column_count++];
}

static bool add_ids(struct part_save *part, const char *name, size_t field, size_t role,
                    struct error *err)
{
    bool carried;
    size_t column = saved_elements(part->job)->attribute_count + role;
    struct parquet_output *output = add_field(part, name, field, column, &carried);
    return carried || (output->values = part->ids[role] =
                           make_ids(part, role, part->model->table->fields[field].type, err));
}

static void add_new_attribute(struct part_save *part, const struct attribute *attribute)
{
    part->columns[part->column_count++] = (struct parquet_output){
        attribute->name, attribute->column, .rows = part->slots, .kept = PARQUET_KEPT_TYPE};
}

static void add_old_attribute(struct part_save *part, size_t field)
{
    const struct table_save *job = part->job;
    const struct parquet_field *stored = &part->model->table->fields[field];
    size_t heir = job->heirs[elements_position(opened_elements(job), stored->name)];
    if (heir == NO_ANCESTOR)
        return;
    const struct attribute *attribute = &saved_elements(job)->attributes[heir];
    if (!type_equal(stored->type, attribute->column->type)) {
        add_new_attribute(part, attribute);
        return;
    }
    bool carried;
    struct parquet_output *output = add_field(part, attribute->name, field, heir, &carried);
    if (!carried) {
        output->values = attribute->column;
        output->rows = part->slots;
    }
}

static bool plan_columns(struct part_save *part, struct error *err)
{
    const struct table_save *job = part->job;
    const struct id_columns *ids = &job->origin->ids[job->scope];
    const struct elements *elements = saved_elements(job);
    const struct parquet_table *table = part->model->table;
    bool ok =
        (part->columns = array_new(elements->attribute_count + 2, sizeof *part->columns, err));
    if (ok && !job->parts) /* a new vertex table, with ids like the edges' */
        ok = add_ids(part, "id", parquet_find(table, job->origin->ids[SCOPE_EDGES].names[0]), 0,
                     err);
    for (size_t field = 0; ok && job->parts && field < table->field_count; field++) {
        size_t role = id_columns_role(ids, table->fields[field].name);
        if (role < ids->count)
            ok = add_ids(part, table->fields[field].name, field, role, err);
        else
            add_old_attribute(part, field);
    }
    for (size_t i = 0; ok && i < elements->attribute_count; i++)
        if (job->ancestors[i] == NO_ANCESTOR)
            add_new_attribute(part, &elements->attributes[i]);
    return ok;
}

static bool is_as_opened(const struct part_save *part, const struct parquet_plan *plan)
{
    const struct parquet_table *table = part->model->table;
    bool same = !part->lost_rows && !plan->notes && plan->column_count == table->field_count;
    for (size_t i = 0; same && i < plan->column_count; i++)
        same =
            !plan->columns[i].values && strcmp(plan->columns[i].name, table->fields[i].name) == 0;
    return same;
}

static bool copy_file(const struct file *from, const struct folder *into, const char *path,
                      struct error *err)
{
    int descriptor = folder_new_file(into, path, err);
    struct output *output = descriptor < 0 ? NULL : output_new(descriptor, into->name, err);
    if (!output)
        return false;
    output_copy(output, from, 0, from->size);
    struct file *file = output_finish(output, err);
    bool ok = file;
    release(file);
    output_free(output);
    return ok;
}

/* A part without rows has no codec to tell. */
static const struct parquet_table *codec_model(const struct parts *parts,
                                               const struct table_part *model)
{
    for (size_t i = 0; model->table->rows == 0 && i < parts->count; i++)
        model = &parts->list[i];
    return model->table;
}

static bool write_planned(struct table_save *job, const struct part_save *part,
                          const struct folder *into, const char *path, struct error *err)
{
    const struct parts *parts = job->parts ? job->parts : job->origin->ids[SCOPE_EDGES].parts;
    struct parquet_plan plan = {part->count, part->columns, part->column_count,
                                .original = job->parts ? part->model->table : NULL,
                                .codec_model = codec_model(parts, part->model)};
    if (job->notes && part->home == job->origin->notes_part) {
        plan.notes = job->notes->list;
        plan.note_count = job->notes->count;
    }
    if (plan.notes || part->home == NO_HOME)
        plan.replaces_note = notes_own_key;
    struct folder folder = *into;
    folder.model = part->model->path;
    uint64_t before = job->rows_written;
    job->rows_written += part->count;
    return is_as_opened(part, &plan)
               ? copy_file(part->model->file, &folder, path, err)
               : parquet_graph_write_file(&folder, path, plan, before, job->rows_to_write, err);
}

bool write_part(struct table_save *job, size_t host, const struct buffer *guests,
                const struct folder *into, const char *path, struct error *err)
{
    const struct parts *parts = job->parts ? job->parts : job->origin->ids[SCOPE_EDGES].parts;
    struct part_save part = {job, .home = host < job->part_count ? host : NO_HOME};
    part.model = &parts->list[part.home == NO_HOME ? parts->count - 1 : host];
    bool ok = list_rows(&part, guests, err) && plan_columns(&part, err) &&
              write_planned(job, &part, into, path, err);
    release(part.ids[0]);
    release(part.ids[1]);
    free(part.columns);
    free(part.rows);
    free(part.slots);
    return ok;
}
