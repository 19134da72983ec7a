/* Recognises a Nexus directory and its layout, without the libraries that it takes to read one. */
#ifndef FORMATS_NEXUS_PROBE_H
#define FORMATS_NEXUS_PROBE_H

#include <stdbool.h>

enum nexus_layout {
    NEXUS_NONE,
    NEXUS_ENGINE,
    NEXUS_SPEC,
    NEXUS_MIXED,   /* this and the next are the engine layout's to refuse */
    NEXUS_TOO_OLD, /* record stores with no property file */
};

enum nexus_layout nexus_layout_of(int directory);
bool nexus_probe_engine(int directory);
bool nexus_probe_spec(int directory);

#endif
