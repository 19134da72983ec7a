/* The layers of a multilayer graph. Each is a list of coordinates, as compact JSON with a code. */
#ifndef FORMATS_ANNNET_STORE_LAYERS_H
#define FORMATS_ANNNET_STORE_LAYERS_H

#include "formats/annnet/store/store.h"

/* Sets `aspects`, `split` and `layers`. */
MUST_CHECK bool an_layers_open(struct store *store, struct error *err);
/* Adds the one spelling of a JSON list of coordinates. Returns how many strings it has. */
size_t an_layer_spell(struct span list, struct buffer *out);
int32_t an_layer_find(const struct store *store, struct span list); /* or NO_LAYER */

/* A column of layers: layout C has codes in `name` + "_id", the others lists in `name`. */
const struct cells *an_layer_cells(struct store *store, enum table_name table, const char *name,
                                   struct error *err);
int32_t an_layer_at(const struct store *store, const struct cells *cells, uint64_t row);

/* The table that says which layers a node is in. */
static inline enum table_name an_layer_authority(const struct store *store)
{
    return store->split ? store->entities : TABLE_PRESENCE;
}

/* Records in `bundle` the layers that `layers` has beyond the store's. */
MUST_CHECK bool an_layers_write(const struct store *store, const struct dictionary *layers,
                                struct bundle *bundle, struct error *err);

#endif
