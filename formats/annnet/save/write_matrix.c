/* Writes the incidence matrix. Columns that an edit does not affect keep their stored values. */
#include "formats/annnet/save/write.h"

#include <errno.h>
#include <stdlib.h>

#define CACHES "cache/"

struct rewriting {
    struct plan *plan;
    struct matrix fresh;    /* the columns that are made anew, by rising slot */
    struct numbering stale; /* as a set: the old indexes of those */
    bool *placed;           /* for each fresh entry */
    struct buffer column;
};

static bool make_column(struct rewriting *work, uint64_t slot, int64_t old, int64_t index,
                        struct error *err)
{
    struct plan *plan = work->plan;
    if (!an_plan_edge(plan, slot, err))
        return false;
    if (plan->edge.weighed &&
        !(plan->changes[SCOPE_EDGES][slot] & (CHANGE_ENDS | CHANGE_LAYERS | CHANGE_COEFFICIENTS)))
        return true;
    if (old >= 0)
        buffer_add(&work->stale.removed, &old, sizeof old);
    an_edge_column(&plan->edge, plan->store->layout, &work->column);
    for (size_t i = 0; i < an_entry_count(&work->column); i++) {
        struct column_entry made = an_entries(&work->column)[i];
        struct matrix_entry entry = {(int32_t)made.entity, (int32_t)index, (float)made.value};
        buffer_add(&work->fresh.entries, &entry, sizeof entry);
    }
    return buffer_ok(&work->column, err);
}

static bool make_columns(struct rewriting *work, struct error *err)
{
    struct plan *plan = work->plan;
    struct store *store = plan->store;
    const struct cells *indexes =
        an_table_cells(store, store->edges, an_column_index_name(store), INTEGER_TYPE, err);
    int64_t next = plan->numbering[SCOPE_EDGES].first_new;
    bool ok = indexes;
    for (uint64_t slot = 0; ok && slot < plan->slots[SCOPE_EDGES]; slot++) {
        unsigned changes = plan->changes[SCOPE_EDGES][slot];
        int64_t old = an_integer(indexes, slot, -1);
        if (changes & CHANGE_NEW)
            ok = make_column(work, slot, -1, next++, err);
        else if (changes & CHANGES_OF_COLUMN)
            ok = make_column(work, slot, old, an_renumber(&plan->numbering[SCOPE_EDGES], old), err);
    }
    an_numbering_finish(&work->stale, 0);
    work->placed = calloc(an_matrix_count(&work->fresh) + 1, sizeof *work->placed);
    return ok && (work->placed || error_memory(err)) && buffer_ok(&work->stale.removed, err) &&
           buffer_ok(&work->fresh.entries, err);
}

static int by_place(const void *a, const void *b)
{
    const struct matrix_entry *left = a;
    const struct matrix_entry *right = b;
    if (left->column != right->column)
        return left->column > right->column ? 1 : -1;
    return (left->row > right->row) - (left->row < right->row);
}

static void place_fresh(struct rewriting *work, size_t index, struct matrix *next)
{
    if (!work->placed[index])
        buffer_add(&next->entries, &an_matrix_entries(&work->fresh)[index],
                   sizeof(struct matrix_entry));
    work->placed[index] = true;
}

/* A fresh entry takes the place of the old one, so that most chunks stay as they are. */
static void merge(struct rewriting *work, const struct matrix *old, struct matrix *next)
{
    const struct numbering *numbering = work->plan->numbering;
    const struct matrix_entry *fresh = an_matrix_entries(&work->fresh);
    size_t count = an_matrix_count(&work->fresh);
    size_t passed = 0;
    for (size_t i = 0; i < an_matrix_count(old); i++) {
        struct matrix_entry entry = an_matrix_entries(old)[i];
        bool stale = an_renumber(&work->stale, entry.column) < 0;
        entry.row = (int32_t)an_renumber(&numbering[SCOPE_NODES], entry.row);
        entry.column = (int32_t)an_renumber(&numbering[SCOPE_EDGES], entry.column);
        for (; passed < count && fresh[passed].column < entry.column; passed++)
            place_fresh(work, passed, next);
        const struct matrix_entry *successor =
            stale && count > 0 ? bsearch(&entry, fresh, count, sizeof entry, by_place) : NULL;
        if (successor)
            place_fresh(work, (size_t)(successor - fresh), next);
        else if (!stale && entry.row >= 0 && entry.column >= 0)
            buffer_add(&next->entries, &entry, sizeof entry);
    }
    for (; passed < count; passed++)
        place_fresh(work, passed, next);
}

/* The older layouts leave spare rows and columns, and keep them. */
static int64_t extent(int64_t old, const struct numbering *numbering)
{
    int64_t left = old - (int64_t)(numbering->removed.size / sizeof(int64_t));
    return left > numbering->end ? left : numbering->end;
}

static bool is_affected(const struct plan *plan)
{
    const struct numbering *rows = &plan->numbering[SCOPE_NODES];
    return rows->removed.size > 0 || rows->end > rows->first_new ||
           plan->any[SCOPE_EDGES] & (CHANGE_GONE | CHANGES_OF_COLUMN);
}

bool an_write_matrix(struct plan *plan, struct error *err)
{
    if (!is_affected(plan))
        return true;
    if (plan->store->matrix_fault.code != 0)
        return error_set(err, EINVAL, "this edit would leave the matrix stale: %s",
                         plan->store->matrix_fault.message);
    an_bundle_remove_below(plan->bundle, CACHES);
    if (!plan->store->has_matrix)
        return true;
    if (plan->numbering[SCOPE_NODES].end > INT32_MAX ||
        plan->numbering[SCOPE_EDGES].end > INT32_MAX)
        return error_set(err, EINVAL, "the indexes of this store are too large for its matrix");
    struct rewriting work = {.plan = plan};
    struct matrix old = {0};
    struct matrix next = {0};
    bool ok = make_columns(&work, err) && an_matrix_read(plan->bundle, &old, err);
    if (ok) {
        merge(&work, &old, &next);
        next.rows = extent(old.rows, &plan->numbering[SCOPE_NODES]);
        next.columns = extent(old.columns, &plan->numbering[SCOPE_EDGES]);
    }
    ok = ok && an_matrix_write(plan->bundle, &next, err);
    buffer_free(&next.entries);
    buffer_free(&old.entries);
    buffer_free(&work.fresh.entries);
    buffer_free(&work.stale.removed);
    buffer_free(&work.column);
    free(work.placed);
    return ok;
}
