/* Putting a new directory in a location, all or nothing: build a sibling, then exchange the two. */
#ifndef FORMATS_EXCHANGE_H
#define FORMATS_EXCHANGE_H

#include "formats/location.h"

#include <sys/types.h>

/*
 * The invariants are those of replacement.c. The sibling has the spare name, and is locked from
 * the start, so an unlocked one is a leftover. Death at any point leaves at most that behind.
 */
struct exchange {
    const struct location *location;
    int sibling; /* empty at first; the caller fills it */
    char spare[NAME_MAX + 1];
};

/* Call exchange_end whatever this returns. */
MUST_CHECK bool exchange_begin(struct exchange *exchange, const struct location *location,
                               mode_t mode, struct error *err);
/*
 * `*held` is the locked descriptor of the directory in the location, or -1 if there must be none.
 * On success the sibling is durable in its place, and `*held` is the sibling's.
 */
MUST_CHECK bool exchange_commit(struct exchange *exchange, int *held, struct error *err);
void exchange_end(struct exchange *exchange);

#endif
