/* What a Nexus catalog defines besides names: constraints, procedures and the like. */
#ifndef FORMATS_NEXUS_EXTRAS_H
#define FORMATS_NEXUS_EXTRAS_H

#include "formats/format.h"

bool nexus_list_extras(const struct container *container, struct buffer *out, struct error *err);

#endif
