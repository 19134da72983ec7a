/* The catalog's unique and exists constraints, which the engine checks only on its own writes. */
#ifndef FORMATS_NEXUS_ENGINE_CONSTRAINTS_H
#define FORMATS_NEXUS_ENGINE_CONSTRAINTS_H

#include "formats/nexus/engine/container.h"

/* Refuses what `after` breaks and `before` did not. With no `before`, all that it breaks. */
MUST_CHECK bool constraints_check(const struct engine *engine, const struct graph *before,
                                  const struct graph *after, struct error *err);

#endif
