#include "formats/annnet/save/index_check.h"

#include "formats/annnet/save/plan.h"

static bool verify_column(struct store *store, enum table_name name, const char *column,
                          struct error *err)
{
    const struct cells *cells = an_table_cells(store, name, column, INTEGER_TYPE, err);
    if (!cells)
        return false;
    struct numbering taken = {0}; /* as a set */
    bool rising = true;
    int64_t last = -1;
    for (uint64_t row = 0; row < cells->rows; row++) {
        int64_t index = an_integer(cells, row, -1);
        if (index < 0)
            continue; /* a placeholder edge has no column */
        buffer_add(&taken.removed, &index, sizeof index);
        rising = rising && index > last;
        last = index;
    }
    bool ok = buffer_ok(&taken.removed, err);
    if (ok && !rising)
        an_numbering_finish(&taken, 0);
    const int64_t *sorted = (const int64_t *)(const void *)taken.removed.data;
    for (size_t i = 1; ok && !rising && i < taken.removed.size / sizeof *sorted; i++)
        ok = sorted[i] != sorted[i - 1] ||
             an_damaged(&store->bundle, store->tables[name].form.path, err,
                        "the index %jd is used twice, so the structure cannot be edited; restore "
                        "the store from a copy",
                        (intmax_t)sorted[i]);
    buffer_free(&taken.removed);
    return ok;
}

bool an_indexes_verify(struct store *store, struct error *err)
{
    return verify_column(store, store->entities, "idx", err) &&
           verify_column(store, store->edges, an_column_index_name(store), err);
}
