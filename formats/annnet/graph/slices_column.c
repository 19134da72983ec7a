/* The column `_slices`, from the tables of memberships. */
#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/graph/columns.h"

#include <math.h>
#include <stdlib.h>

struct making {
    const struct store *store;
    const struct an_table *table,
        *second; /* the memberships, and for edges their attributes there */
    const struct cells *values, *slices, *second_values, *second_slices;
    struct buffer cell;
    uint32_t *places; /* for each slice, where the cell being made has it */
};

static struct member *member_for(const struct making *making, uint32_t slice)
{
    struct member *members = (struct member *)(void *)making->cell.data;
    uint32_t place = making->places[slice];
    bool has = place < making->cell.size / sizeof *members && members[place].code == (int32_t)slice;
    return has ? &members[place] : NULL;
}

/* A weight in the table of memberships wins over one among the attributes. */
static void weigh_from_attributes(struct making *making, uint64_t slot)
{
    for (struct row_range rows = an_rows_of(making->second, slot); rows.at < rows.end; rows.at++) {
        uint32_t slice =
            an_slot_of(making->store, SCOPE_GRAPH, an_text(making->second_slices, *rows.at));
        struct member *member = slice == NO_SLOT ? NULL : member_for(making, slice);
        double weight;
        if (member && isnan(member->weight) && an_real(making->second_values, *rows.at, &weight))
            member->weight = (float)weight;
    }
}

static bool slices_cell(void *context, uint64_t slot, struct block_builder *builder,
                        struct error *err)
{
    struct making *making = context;
    const struct store *store = making->store;
    for (struct row_range rows = an_rows_of(making->table, slot); rows.at < rows.end; rows.at++) {
        struct span name = an_text(making->slices, *rows.at);
        uint32_t slice = an_slot_of(store, SCOPE_GRAPH, name);
        if (slice == NO_SLOT)
            return an_damaged(&store->bundle, making->table->form.path, err,
                              "the slice %s is not registered; restore the store from a copy",
                              QUOTE(name.data, name.size));
        if (member_for(making, slice))
            continue;
        double weight = making->second ? NAN : 1;
        if (making->second)
            an_real(making->values, *rows.at, &weight);
        making->places[slice] = (uint32_t)(making->cell.size / sizeof(struct member));
        buffer_add(&making->cell, &(struct member){(int32_t)slice, (float)weight},
                   sizeof(struct member));
    }
    if (making->second)
        weigh_from_attributes(making, slot);
    block_builder_add(builder, (struct cell){making->cell.data, making->cell.size, false});
    making->cell.size = 0;
    return buffer_ok(&making->cell, err);
}

struct column *an_slices_column(struct store *store, enum scope scope, struct error *err)
{
    enum table_name name = an_membership_table(scope);
    enum table_name second = TABLE_EDGE_SLICE_ATTRIBUTES;
    struct making making = {.store = store,
                            .places = calloc(store->slots[SCOPE_GRAPH], sizeof *making.places)};
    bool ready = (making.places || error_memory(err)) &&
                 (making.table = an_table_get(store, name, err)) &&
                 (making.slices = an_table_cells(store, name, "slice_id", TEXT_TYPE, err));
    if (ready && scope == SCOPE_EDGES)
        ready =
            (making.values = an_table_cells(store, name, "weight", REAL_TYPE, err)) &&
            (making.second = an_table_get(store, second, err)) &&
            (making.second_slices = an_table_cells(store, second, "slice_id", TEXT_TYPE, err)) &&
            (making.second_values = an_table_cells(store, second, "weight", REAL_TYPE, err));
    struct column *column = ready ? an_column_make(an_slices_type(scope), store->slots[scope],
                                                   slices_cell, &making, err)
                                  : NULL;
    buffer_free(&making.cell);
    free(making.places);
    return column;
}
