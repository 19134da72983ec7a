/*
 * Nexus data directories as the server ("the engine") writes them: records in nodes.store and
 * rels.store (records.h), JSON in properties.store (entries.h), and a catalog (../catalog.h).
 */
#ifndef FORMATS_NEXUS_ENGINE_ENGINE_H
#define FORMATS_NEXUS_ENGINE_ENGINE_H

#include "formats/format.h"

extern const struct format nexus_format;

#endif
