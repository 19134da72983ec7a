/* Recognises and refuses an encrypted store, which we cannot read in either layout. */
#ifndef FORMATS_NEXUS_ENCRYPTION_H
#define FORMATS_NEXUS_ENCRYPTION_H

#include "formats/nexus/store.h"

MUST_CHECK bool nexus_check_unencrypted(const struct store *store, struct error *err);
bool nexus_refuse_encrypted(const char *name, struct error *err);

#endif
