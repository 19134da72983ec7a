/* Nexus data directories as the published storage specification lays them out. */
#ifndef FORMATS_NEXUS_SPEC_SPEC_H
#define FORMATS_NEXUS_SPEC_SPEC_H

#include "formats/format.h"

extern const struct format nexus_spec_format;

#endif
