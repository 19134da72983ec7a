/* Shows each store, catalog table and index, and the log, as a table of text in chunks/. */
#ifndef FORMATS_NEXUS_ENGINE_CHUNKS_H
#define FORMATS_NEXUS_ENGINE_CHUNKS_H

#include "formats/nexus/engine/container.h"

MUST_CHECK bool chunks_list(struct engine *engine, struct error *err);
bool chunks_print(const struct container *container, size_t index, size_t part, struct buffer *out,
                  struct error *err);

#endif
