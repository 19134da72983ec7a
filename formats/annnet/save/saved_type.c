#include "formats/annnet/save/saved_type.h"

#include "formats/annnet/graph/attribute_names.h"

static bool open_saved(struct revision *revision, struct error *err)
{
    const struct plan *plan = revision->plan;
    const char *path = revision->table->form.path;
    const struct an_member *member = an_bundle_require(plan->saved_bundle, path, err);
    if (member && !revision->saved)
        revision->saved = member == an_bundle_find(&plan->store->bundle, path)
                              ? retain(revision->table->parquet)
                              : an_parquet_open(plan->saved_bundle, member, err);
    return member && revision->saved;
}

static void keep(enum parquet_kept *kept, struct cell cell)
{
    if (!cell.missing && *kept != PARQUET_KEPT_VALUES)
        *kept = span_equal(an_cell_span(cell), span_of("[]")) ? PARQUET_KEPT_EMPTY_LISTS
                                                              : PARQUET_KEPT_VALUES;
}

/* `*any` is whether the saved column has a value at all. */
static bool keep_unedited(const struct revision *revision, const struct column *saved,
                          const struct column *column, enum parquet_kept *kept, bool *any,
                          struct error *err)
{
    struct row_reader before = {.column = saved};
    struct row_reader after = {.column = column};
    bool ok = true;
    for (uint64_t slot = 0; ok && *kept != PARQUET_KEPT_VALUES && slot < saved->slots; slot++) {
        struct cell old = NO_CELL;
        struct cell now = NO_CELL;
        if (an_stays(revision->plan, revision->table->form.scope, slot))
            ok = an_read_cell(&before, slot, &old, err) && an_read_cell(&after, slot, &now, err);
        *any |= !old.missing;
        if (!now.missing && span_equal(an_cell_span(old), an_cell_span(now)))
            keep(kept, old);
    }
    row_reader_free(&before);
    row_reader_free(&after);
    return ok;
}

/* Looks at the rows that the graph does not show: those of edge entities and of unknown ids. */
static bool keep_unlisted(struct revision *revision, size_t field, enum parquet_kept *kept,
                          struct error *err)
{
    const struct an_table *table = revision->table;
    for (uint64_t row = 0; *kept != PARQUET_KEPT_VALUES && row < table->rows; row++) {
        if (an_listed(revision->plan->store, table->form.scope, table->slots[row]))
            continue;
        const struct cells *cells =
            an_table_cells_at(revision->plan->store, revision->name, field, err);
        if (!cells)
            return false;
        keep(kept, an_cell(cells, row));
    }
    return true;
}

bool an_respect_saved(struct revision *revision, size_t field, const struct attribute *attribute,
                      struct amendment *amendment, struct error *err)
{
    struct type type = attribute->column->type;
    if (type.kind != KIND_STRING && type.kind != KIND_JSON)
        return true;
    const struct attribute *saved =
        an_same_attribute(&revision->plan->saved->scopes[revision->table->form.scope], attribute);
    if (!saved || !type_equal(saved->column->type, type))
        return true;
    enum parquet_kept kept = PARQUET_KEPT_COLUMN;
    bool any = false;
    if (!open_saved(revision, err) ||
        !keep_unedited(revision, saved->column, attribute->column, &kept, &any, err) ||
        (field != PARQUET_NO_COLUMN && !keep_unlisted(revision, field, &kept, err)))
        return false;
    amendment->saved_field = parquet_find(revision->saved, an_field_name(saved->name));
    /* A json column that was saved empty has yet to get its shape. */
    bool shapeless = type.kind == KIND_JSON && !any && kept == PARQUET_KEPT_COLUMN;
    if (amendment->saved_field != PARQUET_NO_COLUMN && !shapeless)
        amendment->kept = kept;
    return true;
}
