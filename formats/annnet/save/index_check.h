/* Checks the numbers that give each entity its row of the matrix, and each edge its column. */
#ifndef FORMATS_ANNNET_SAVE_INDEX_CHECK_H
#define FORMATS_ANNNET_SAVE_INDEX_CHECK_H

#include "formats/annnet/store/store.h"

/* EIO unless each has one of its own: renumbering would mix up their coefficients. */
MUST_CHECK bool an_indexes_verify(struct store *store, struct error *err);

#endif
