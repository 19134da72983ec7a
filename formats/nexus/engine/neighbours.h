/* What a server keeps in the directory besides its default graph: other databases, and accounts. */
#ifndef FORMATS_NEXUS_ENGINE_NEIGHBOURS_H
#define FORMATS_NEXUS_ENGINE_NEIGHBOURS_H

#include "formats/nexus/engine/container.h"

/* Sets `databases` and `has_accounts`. */
MUST_CHECK bool neighbours_find(struct engine *engine, const struct folder *folder,
                                struct error *err);

#endif
