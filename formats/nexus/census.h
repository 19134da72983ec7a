/* Collects the property keys that elements have, and the kind of column that each key needs. */
#ifndef FORMATS_NEXUS_CENSUS_H
#define FORMATS_NEXUS_CENSUS_H

#include "model/graph/dictionary.h"
#include "model/graph/type.h"

#define CENSUS_RECENT 16

struct recent_key {
    char key[23];
    uint8_t size; /* plus 1, so that an unused one matches nothing */
    int32_t code;
};

/* Starts as {0}. One thread at a time. */
struct census {
    struct dictionary *keys; /* codes count from 0 */
    struct buffer kinds;     /* a byte for each: the kind of all its values, or else json */
    struct recent_key recent[CENSUS_RECENT];
};

/* `position` is the key's place in its element: neighbours tend to have the same there. */
MUST_CHECK bool census_note(struct census *census, size_t position, struct span key, enum kind kind,
                            struct error *err);
MUST_CHECK bool census_merge(struct census *into, const struct census *from, struct error *err);
void census_free(struct census *census);

#endif
