/* Telling the two layouts of a Nexus data directory apart. */
#ifndef FORMATS_NEXUS_LAYOUT_H
#define FORMATS_NEXUS_LAYOUT_H

#include "formats/nexus/store.h"

enum nexus_layout {
    NEXUS_NONE,
    NEXUS_ENGINE,
    NEXUS_SPEC,
    NEXUS_MIXED,   /* this and the next are the engine layout's to refuse */
    NEXUS_TOO_OLD, /* record stores with no property file */
};

enum nexus_layout nexus_layout_of(int directory);
MUST_CHECK bool nexus_check_unencrypted(const struct store *store, struct error *err);
bool nexus_refuse_encrypted(const char *name, struct error *err);

#endif
