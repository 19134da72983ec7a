/* Writes the tables of node and edge attributes. */
#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/graph/columns.h"
#include "formats/annnet/save/revision.h"
#include "formats/annnet/save/saved_type.h"
#include "formats/annnet/save/write.h"

#include <stdlib.h>

/* The ways to match an attribute to an old column, the surest first. */
enum likeness {
    SAME_NAME_AND_LINEAGE,
    SAME_LINEAGE,
    SAME_NAME,
    LIKENESS_COUNT
};

struct matching {
    struct revision revision;
    enum scope scope;
    const struct elements *elements;
    bool *taken;                 /* for each attribute */
    bool *found;                 /* for each old column */
    struct dictionary *lineages; /* each one's first attribute that its own name did not claim */
};

static struct span lineage_of(const struct column *column)
{
    return (struct span){(const char *)&column->lineage, sizeof column->lineage};
}

static bool list_lineages(struct matching *work, struct error *err)
{
    bool ok = (work->lineages = dictionary_new(err));
    for (size_t i = 0; ok && i < work->elements->attribute_count; i++)
        ok =
            work->taken[i] || dictionary_add(work->lineages, (int32_t)i,
                                             lineage_of(work->elements->attributes[i].column), err);
    return ok;
}

static const struct attribute *successor(const struct matching *work, const char *name,
                                         const struct column *old, enum likeness likeness)
{
    const struct attribute *all = work->elements->attributes;
    int32_t index;
    if (likeness == SAME_LINEAGE)
        return dictionary_code(work->lineages, lineage_of(old), &index) && !work->taken[index]
                   ? &all[index]
                   : NULL;
    const struct attribute *named = elements_attribute(work->elements, name);
    if (!named || work->taken[named - all])
        return NULL;
    return likeness == SAME_NAME || named->column->lineage == old->lineage ? named : NULL;
}

static bool new_elements_have_values(const struct plan *plan, enum scope scope,
                                     const struct column *column, bool *have, struct error *err)
{
    struct row_reader reader = {.column = column};
    bool ok = true;
    for (uint64_t slot = 0; ok && plan->any[scope] & CHANGE_NEW && slot < plan->slots[scope];
         slot++) {
        struct cell cell = NO_CELL;
        if (plan->changes[scope][slot] & CHANGE_NEW)
            ok = an_read_cell(&reader, slot, &cell, err);
        if (!cell.missing) {
            plan->changes[scope][slot] |= CHANGE_VALUES;
            *have = true;
        }
    }
    row_reader_free(&reader);
    return ok;
}

/* `old` is NULL for a new column. */
static bool amend(struct matching *work, size_t field, const struct column *old,
                  const struct attribute *attribute, struct error *err)
{
    struct plan *plan = work->revision.plan;
    struct amendment *amendment = an_amendment(&work->revision, field);
    const struct column *column = attribute->column;
    plan->any[work->scope] &= ~(unsigned)CHANGE_VALUES;
    if (!amendment || !an_mark_changed(plan, work->scope, old, column, CHANGE_VALUES, err))
        return false;
    bool differs =
        !old || !type_equal(old->type, column->type) || plan->any[work->scope] & CHANGE_VALUES;
    if (!new_elements_have_values(plan, work->scope, column, &differs, err))
        return false;
    const char *name = an_field_name(attribute->name);
    if (differs || strcmp(amendment->name, name) != 0)
        work->revision.changed = true;
    *amendment =
        (struct amendment){.name = name, .type = column->type, .values = differs ? column : NULL};
    work->taken[attribute - work->elements->attributes] = true;
    return !differs || an_respect_saved(&work->revision, field, attribute, amendment, err);
}

static bool match_columns(struct matching *work, struct error *err)
{
    const struct an_table *table = work->revision.table;
    for (size_t i = 0; i < work->elements->attribute_count; i++)
        work->taken[i] = an_is_structural(work->scope, work->elements->attributes[i].name);
    for (size_t field = 0; field < table->parquet->field_count; field++)
        work->found[field] = !an_field_is_shown(table, field);
    for (enum likeness likeness = 0; likeness < LIKENESS_COUNT; likeness++) {
        if (likeness == SAME_LINEAGE && !list_lineages(work, err))
            return false;
        for (size_t field = 0; field < table->parquet->field_count; field++) {
            if (work->found[field])
                continue;
            const char *name = an_attribute_name(work->scope, table->parquet->fields[field].name);
            const struct column *old =
                graph_attribute(work->revision.plan->before, work->scope, name);
            const struct attribute *attribute = successor(work, name, old, likeness);
            work->found[field] = attribute;
            if (attribute && !amend(work, field, old, attribute, err))
                return false;
        }
    }
    for (size_t field = 0; field < table->parquet->field_count; field++) {
        if (!work->found[field]) {
            an_amendment(&work->revision, field)->name = NULL;
            work->revision.changed = true;
        }
    }
    for (size_t i = 0; i < work->elements->attribute_count; i++)
        if (!work->taken[i] &&
            !amend(work, PARQUET_NO_COLUMN, NULL, &work->elements->attributes[i], err))
            return false;
    return true;
}

static bool keep_row(struct revision *revision)
{
    (void)revision;
    return true;
}

static bool revise_table(struct matching *work, struct plan *plan, struct error *err)
{
    /* The older layouts list only those edges that have a value. */
    bool sparse = work->scope == SCOPE_EDGES && plan->store->layout != LAYOUT_C;
    struct reviser reviser = {CHANGE_VALUES | (sparse ? 0 : CHANGE_NEW), .revise = keep_row};
    bool ok = an_revision_begin(&work->revision, plan, an_attribute_table(work->scope), err) &&
              match_columns(work, err) && an_revision_run(&work->revision, &reviser);
    return an_revision_end(&work->revision, ok);
}

bool an_write_attributes(struct plan *plan, enum scope scope, struct error *err)
{
    struct matching work = {.scope = scope, .elements = &plan->after->scopes[scope]};
    work.taken = calloc(work.elements->attribute_count + 1, sizeof *work.taken);
    work.found = calloc(plan->store->tables[an_attribute_table(scope)].parquet->field_count + 1,
                        sizeof *work.found);
    bool ok = work.taken && work.found ? revise_table(&work, plan, err) : error_memory(err);
    release(work.lineages);
    free(work.taken);
    free(work.found);
    return ok;
}
