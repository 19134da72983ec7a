/* What a Nexus catalog defines besides names: constraints, procedures and the like. */
#ifndef FORMATS_NEXUS_EXTRAS_H
#define FORMATS_NEXUS_EXTRAS_H

#include "formats/format.h"
#include "formats/nexus/catalog.h"

/* Whether a table holds anything that does not follow from the graph. */
bool nexus_table_is_extra(const char *table);
bool nexus_list_extras(const struct container *container, struct buffer *out, struct error *err);
/* Says that a conversion left the rows of this table behind, if it has any. */
void nexus_tell_table_left(struct catalog_table table, const struct notices *notices);

#endif
