/* Enforces the catalog's unique and exists constraints. The server checks only its own writes. */
#ifndef FORMATS_NEXUS_ENGINE_CONSTRAINTS_H
#define FORMATS_NEXUS_ENGINE_CONSTRAINTS_H

#include "formats/nexus/engine/keys.h"

/* Refuses what `after` breaks and `before` did not. With no `before`, all that it breaks.
 * A constraint is checked on the attribute that `keys` moves it to. */
MUST_CHECK bool constraints_check(const struct engine *engine, const struct graph *before,
                                  const struct graph *after, const struct key_changes *keys,
                                  struct error *err);

#endif
