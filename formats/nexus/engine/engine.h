/* Nexus data directories as the server writes them. records.h and entries.h have the layout. */
#ifndef FORMATS_NEXUS_ENGINE_ENGINE_H
#define FORMATS_NEXUS_ENGINE_ENGINE_H

#include "formats/format.h"

extern const struct format nexus_format;

#endif
