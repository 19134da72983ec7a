/* Checks and rebuilds each node's linked list of outgoing relationships, which the server uses. */
#ifndef FORMATS_NEXUS_ENGINE_CHAINS_H
#define FORMATS_NEXUS_ENGINE_CHAINS_H

#include "formats/nexus/engine/records.h"

MUST_CHECK bool chains_check_acyclic(struct records rels, struct error *err);
/* That each relationship of `graph` is in its source's chain. The chains have no cycle. */
MUST_CHECK bool chains_check_complete(struct records nodes, struct records rels,
                                      const struct graph *graph, struct error *err);
/* Links anew, newest first, the live relationships of each node whose byte in `marked` is set. */
MUST_CHECK bool chains_relink(struct record_edit *nodes, struct record_edit *rels,
                              struct span marked, struct error *err);

#endif
