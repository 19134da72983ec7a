/* Carries what a directory holds besides its graph into a conversion, or says what was left. */
#ifndef FORMATS_NEXUS_ENGINE_CARRY_H
#define FORMATS_NEXUS_ENGINE_CARRY_H

#include "formats/nexus/engine/container.h"

/* Adds the edits that give a new catalog the property keys of `from`, with the same ids. */
void carry_keys(const struct engine *from, struct buffer *edits);
/* Gives the rest to `made`, which has the graph and those keys. */
MUST_CHECK bool carry_rest(const struct engine *from, const struct engine *made,
                           const struct folder *into, struct error *err);
void carry_tell_left_behind(const struct container *container, const struct graph *graph,
                            const struct format *to, const struct notices *notices);

#endif
