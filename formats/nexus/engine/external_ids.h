/* The catalog's second name for a node, `_id` in Cypher. It outlives the node, as in the engine. */
#ifndef FORMATS_NEXUS_ENGINE_EXTERNAL_IDS_H
#define FORMATS_NEXUS_ENGINE_EXTERNAL_IDS_H

#include "formats/nexus/catalog.h"
#include "model/graph/graph.h"

#define EXTERNAL_IDS_CHUNK "external-ids.tsv"
#define EXTERNAL_TO_NODE_TABLE "external_ids"
#define NODE_TO_EXTERNAL_TABLE "internal_ids"

/* As it is stored; NULL if that node id has none. */
const struct span *external_id_of(const struct catalog *catalog, uint64_t node);
/* Adds it as Cypher writes it, such as str:ada, without escapes. */
void external_id_spell(struct buffer *out, struct span stored);
/* A table of the nodes of `graph` that have one. */
MUST_CHECK bool external_ids_print(const struct catalog *catalog, const struct graph *graph,
                                   struct buffer *out, struct error *err);

#endif
