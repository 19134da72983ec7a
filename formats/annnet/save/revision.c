#include "formats/annnet/save/revision.h"

#include "model/values/value_parse.h"

#include <stdlib.h>

struct patch {
    uint32_t row;
    bool missing;
    size_t offset;
    size_t size;
};

static size_t old_width(const struct revision *revision)
{
    return revision->table->parquet ? revision->table->parquet->field_count : 0;
}

static size_t width_of(const struct revision *revision)
{
    return revision->amendments.size / sizeof(struct amendment);
}

static size_t height_of(const struct revision *revision)
{
    return revision->sources.size / sizeof(uint64_t);
}

static const uint64_t *sources_of(const struct revision *revision)
{
    return (const uint64_t *)(const void *)revision->sources.data;
}

struct amendment *an_amendment(struct revision *revision, size_t field)
{
    if (field == PARQUET_NO_COLUMN) {
        field = width_of(revision);
        buffer_add(&revision->amendments, &(struct amendment){0}, sizeof(struct amendment));
    }
    if (field < width_of(revision))
        return (struct amendment *)(void *)revision->amendments.data + field;
    revision->ok = revision->ok && error_memory(revision->err);
    return NULL;
}

bool an_revision_begin(struct revision *revision, struct plan *plan, enum table_name name,
                       struct error *err)
{
    *revision = (struct revision){.plan = plan, .name = name, .err = err};
    revision->table = &plan->store->tables[name];
    revision->ok = an_table_get(plan->store, name, err);
    for (size_t field = 0; revision->ok && field < old_width(revision); field++) {
        const struct parquet_field *old = &revision->table->parquet->fields[field];
        struct amendment *amendment = an_amendment(revision, PARQUET_NO_COLUMN);
        if (amendment)
            *amendment = (struct amendment){.name = old->name, .type = old->type};
    }
    return revision->ok;
}

static struct amendment *amendment_named(struct revision *revision, const char *name)
{
    size_t field = an_table_find(revision->table, name);
    for (size_t i = old_width(revision); field == PARQUET_NO_COLUMN && i < width_of(revision); i++)
        if (strcmp(an_amendment(revision, i)->name, name) == 0)
            field = i;
    struct amendment *amendment = an_amendment(revision, field);
    if (amendment && !amendment->name)
        amendment->name = name;
    return amendment;
}

void an_set(struct revision *revision, const char *column, struct type type, struct cell cell)
{
    bool known = an_table_find(revision->table, column) != PARQUET_NO_COLUMN;
    if (cell.missing && known && an_row_is_new(revision))
        return;
    struct amendment *amendment = revision->ok ? amendment_named(revision, column) : NULL;
    if (!amendment)
        return;
    struct patch patch = {(uint32_t)height_of(revision) - 1, cell.missing, revision->bytes.size,
                          cell.size};
    amendment->type = type;
    buffer_add(&amendment->patches, &patch, sizeof patch);
    buffer_add(&revision->bytes, cell.data, cell.size);
    revision->changed = true;
}

void an_set_text(struct revision *revision, const char *column, struct span text)
{
    an_set(revision, column, TEXT_TYPE, (struct cell){text.data, text.size, false});
}

void an_set_word(struct revision *revision, const char *column, const char *word)
{
    an_set(revision, column, TEXT_TYPE, word ? (struct cell){word, strlen(word), false} : NO_CELL);
}

void an_set_integer(struct revision *revision, const char *column, int64_t number)
{
    an_set(revision, column, INTEGER_TYPE, (struct cell){&number, sizeof number, false});
}

void an_set_real(struct revision *revision, const char *column, double number)
{
    an_set(revision, column, REAL_TYPE, (struct cell){&number, sizeof number, false});
}

void an_set_flag(struct revision *revision, const char *column, bool flag)
{
    an_set(revision, column, FLAG_TYPE, (struct cell){&flag, 1, false});
}

void an_set_layer(struct revision *revision, const char *name, const char *name_id, int32_t layer)
{
    struct span list = {0};
    bool known = dictionary_label(revision->plan->layers, layer, &list);
    int64_t code = layer;
    if (revision->plan->store->layout == LAYOUT_C)
        an_set(revision, name_id, INTEGER_TYPE, (struct cell){&code, sizeof code, !known});
    else
        an_set(revision, name, JSON_TYPE, (struct cell){list.data, list.size, !known});
}

static void push_row(struct revision *revision, uint64_t row)
{
    revision->row = row;
    buffer_add(&revision->sources, &row, sizeof row);
    buffer_add(&revision->slots, &revision->slot, sizeof revision->slot);
    revision->ok = revision->ok && buffer_ok(&revision->sources, revision->err) &&
                   buffer_ok(&revision->slots, revision->err);
}

static void pop_row(struct revision *revision)
{
    revision->sources.size -= sizeof(uint64_t);
    revision->slots.size -= sizeof(uint32_t);
}

static void set_key(struct revision *revision)
{
    const struct table_form *form = &revision->table->form;
    an_set_text(revision, form->key, an_plan_id(revision->plan, form->scope, revision->slot));
}

void an_add_row(struct revision *revision)
{
    push_row(revision, PARQUET_NULL_ROW);
    set_key(revision);
}

/* A row whose id names no element is kept, unless a new element now has that id. */
static bool is_overtaken(struct revision *revision, uint64_t row)
{
    const struct table_form *form = &revision->table->form;
    if (form->scope == SCOPE_GRAPH || !revision->plan->new_ids[form->scope])
        return false;
    const struct cells *keys =
        an_table_cells(revision->plan->store, revision->name, form->key, TEXT_TYPE, revision->err);
    int32_t slot;
    revision->ok = revision->ok && keys;
    return keys && dictionary_code(revision->plan->new_ids[form->scope], an_text(keys, row), &slot);
}

/* `row` is one of the slot in hand. */
static void revise_old_row(struct revision *revision, const struct reviser *reviser, uint64_t row)
{
    enum scope scope = revision->table->form.scope;
    revision->changes = revision->plan->any[scope] & CHANGES_EVERYWHERE;
    if (revision->slot != NO_SLOT)
        revision->changes |= revision->plan->changes[scope][revision->slot];
    if (revision->changes & CHANGE_GONE ||
        (revision->slot == NO_SLOT && is_overtaken(revision, row)))
        return;
    push_row(revision, row);
    if (!revision->ok)
        return;
    if (revision->changes & reviser->concerns && !reviser->revise(revision))
        pop_row(revision);
    else if (revision->changes & CHANGE_ID)
        set_key(revision);
}

static void offer_row(struct revision *revision, const struct reviser *reviser)
{
    if (!(revision->changes & CHANGE_NEW) &&
        an_row_of(revision->table, revision->slot) < revision->table->rows)
        return;
    revision->changes = ~0U;
    push_row(revision, PARQUET_NULL_ROW);
    if (!revision->ok)
        return;
    if (reviser->revise(revision))
        set_key(revision);
    else
        pop_row(revision);
}

static void add_new_rows(struct revision *revision, const struct reviser *reviser)
{
    revision->row = PARQUET_NULL_ROW;
    revision->changes = revision->plan->changes[revision->table->form.scope][revision->slot];
    if (revision->changes & reviser->concerns && reviser->append)
        reviser->append(revision);
    else if (revision->changes & reviser->concerns)
        offer_row(revision, reviser);
}

static bool is_gathered(const struct revision *revision, const struct reviser *reviser)
{
    return reviser->gathers && revision->slot != NO_SLOT && reviser->gathers(revision);
}

static void gather_rows(struct revision *revision, const struct reviser *reviser)
{
    for (struct row_range rows = an_rows_of(revision->table, revision->slot);
         revision->ok && rows.at < rows.end; rows.at++)
        revise_old_row(revision, reviser, *rows.at);
    add_new_rows(revision, reviser);
}

bool an_revision_run(struct revision *revision, const struct reviser *reviser)
{
    const struct an_table *table = revision->table;
    for (uint64_t row = 0; revision->ok && row < table->rows; row++) {
        revision->slot = table->slots[row];
        if (!is_gathered(revision, reviser))
            revise_old_row(revision, reviser, row);
        else if (row == *an_rows_of(table, revision->slot).at)
            gather_rows(revision, reviser);
    }
    revision->changed = revision->changed || height_of(revision) != table->rows;
    for (uint32_t slot = 0; revision->ok && slot < revision->plan->slots[table->form.scope];
         slot++) {
        revision->slot = slot;
        if (!is_gathered(revision, reviser))
            add_new_rows(revision, reviser);
    }
    return revision->ok;
}

/* The making of one amended column. */
struct merging {
    const struct revision *revision;
    const struct amendment *amendment;
    size_t field;
    const struct cells *old; /* loaded when a row first needs it */
    struct cells values;
    size_t next_patch;
};

static bool add_converted(const struct merging *merging, uint64_t row,
                          struct block_builder *builder, struct error *err)
{
    struct buffer text = {0};
    struct value_parser parser = {.type = builder->type};
    value_print(&text, merging->old->blocks[row / BLOCK_ROWS], row_of(row), NULL, STYLE_LINE);
    bool ok = buffer_ok(&text, err) &&
              (value_parse(&parser, buffer_span(&text), STYLE_LINE, builder, err) ||
               error_prefix(err, "row %ju of %s, which only chunks/ shows, keeps its value: ",
                            (uintmax_t)row + 1, merging->revision->table->form.path));
    value_parser_free(&parser);
    buffer_free(&text);
    return ok;
}

static bool add_old(struct merging *merging, uint64_t row, struct block_builder *builder,
                    struct error *err)
{
    const struct revision *revision = merging->revision;
    struct cell cell = NO_CELL;
    if (row != PARQUET_NULL_ROW && merging->field < old_width(revision)) {
        if (!merging->old)
            merging->old =
                an_table_cells_at(revision->plan->store, revision->name, merging->field, err);
        if (!merging->old)
            return false;
        cell = an_cell(merging->old, row);
    }
    if (!cell.missing && !type_equal(merging->old->type, builder->type))
        return add_converted(merging, row, builder, err);
    block_builder_add(builder, cell);
    return true;
}

static bool merged_cell(void *context, uint64_t row, struct block_builder *builder,
                        struct error *err)
{
    struct merging *merging = context;
    const struct revision *revision = merging->revision;
    const struct buffer *patches = &merging->amendment->patches;
    if (merging->next_patch < patches->size / sizeof(struct patch)) {
        struct patch patch =
            ((const struct patch *)(const void *)patches->data)[merging->next_patch];
        if (patch.row == row) {
            merging->next_patch++;
            block_builder_add(builder, (struct cell){revision->bytes.data + patch.offset,
                                                     patch.size, patch.missing});
            return true;
        }
    }
    uint32_t slot = ((const uint32_t *)(const void *)revision->slots.data)[row];
    if (!merging->amendment->values || slot == NO_SLOT ||
        !an_stays(revision->plan, revision->table->form.scope, slot))
        return add_old(merging, sources_of(revision)[row], builder, err);
    block_builder_add(builder, an_cell(&merging->values, slot));
    return true;
}

static bool rows_stay_in_place(const struct revision *revision)
{
    for (size_t row = 0; row < height_of(revision); row++)
        if (sources_of(revision)[row] != row)
            return false;
    return height_of(revision) == revision->table->rows;
}

static bool describe_column(struct revision *revision, size_t field, bool in_place,
                            struct parquet_output *output)
{
    const struct amendment *amendment = an_amendment(revision, field);
    const struct parquet_table *parquet = revision->table->parquet;
    *output = (struct parquet_output){.name = amendment->name, .field = field};
    if (field < old_width(revision) && type_equal(parquet->fields[field].type, amendment->type))
        output->table = parquet;
    if (!buffer_ok(&amendment->patches, revision->err))
        return false;
    if (amendment->patches.size == 0 && !amendment->values) {
        output->rows = in_place ? NULL : sources_of(revision);
        return true;
    }
    if (amendment->kept != PARQUET_KEPT_NOTHING) {
        output->table = revision->saved;
        output->field = amendment->saved_field;
        output->kept = amendment->kept;
        output->original_name = field < old_width(revision) ? parquet->fields[field].name : NULL;
    }
    struct merging merging = {.revision = revision, .amendment = amendment, .field = field};
    if (an_cells_load(&merging.values, amendment->values, revision->err))
        output->values = an_column_make(amendment->type, height_of(revision), merged_cell, &merging,
                                        revision->err);
    an_cells_free(&merging.values);
    return output->values;
}

static bool write_table(struct revision *revision)
{
    struct error *err = revision->err;
    struct parquet_output *outputs = calloc(width_of(revision) + 1, sizeof *outputs);
    if (!outputs)
        return error_memory(err);
    struct parquet_plan plan = {height_of(revision), outputs, .original = revision->table->parquet};
    bool in_place = rows_stay_in_place(revision);
    /* Room for one more, so that neither is NULL when it is empty. */
    bool ok = (buffer_room(&revision->bytes, 1) && buffer_room(&revision->sources, 1)) ||
              error_memory(err);
    ok = ok && buffer_ok(&revision->bytes, err);
    for (size_t field = 0; ok && field < width_of(revision); field++)
        if (an_amendment(revision, field)->name)
            ok = describe_column(revision, field, in_place, &outputs[plan.column_count++]);
    struct buffer bytes = {0};
    ok = ok && parquet_write_buffer(&plan, &bytes, err) &&
         an_bundle_write(revision->plan->bundle, revision->table->form.path, &bytes, err);
    buffer_free(&bytes);
    for (size_t i = 0; i < plan.column_count; i++)
        release(outputs[i].values);
    free(outputs);
    revision->plan->rows[revision->name] = (int64_t)plan.rows;
    return ok;
}

bool an_revision_end(struct revision *revision, bool ok)
{
    ok = ok && revision->ok && buffer_ok(&revision->text, revision->err) &&
         (!revision->changed || write_table(revision));
    for (size_t field = 0; field < width_of(revision); field++)
        buffer_free(&an_amendment(revision, field)->patches);
    buffer_free(&revision->amendments);
    buffer_free(&revision->sources);
    buffer_free(&revision->slots);
    buffer_free(&revision->bytes);
    buffer_free(&revision->text);
    release(revision->saved);
    return ok;
}

bool an_revise(struct plan *plan, enum table_name name, const struct reviser *reviser,
               void *context, struct error *err)
{
    const struct an_table *table = &plan->store->tables[name];
    unsigned relevant = CHANGE_GONE | CHANGE_NEW | CHANGE_ID | reviser->concerns;
    if (!table->form.path || !(plan->any[table->form.scope] & relevant))
        return true;
    struct revision revision;
    bool ok = an_revision_begin(&revision, plan, name, err);
    revision.context = context;
    return an_revision_end(&revision, ok && an_revision_run(&revision, reviser));
}
