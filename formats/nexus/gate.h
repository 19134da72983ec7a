/* Finds out whether the Nexus server runs, and keeps it out, by the lock file of its catalog. */
#ifndef FORMATS_NEXUS_GATE_H
#define FORMATS_NEXUS_GATE_H

#include "formats/io/folder.h"

/* EROFS if the engine runs, EACCES if one of `paths`, which end in NULL, is there but read-only. */
MUST_CHECK bool gate_may_write(const struct folder *folder, const char *lock_path,
                               const char *const *paths, struct error *err);
/* As directory_format.idle_stamp. With no catalog nothing shows the engine, so it is always 0. */
uint64_t gate_idle_stamp(const struct folder *folder, const char *catalog_path,
                         const char *lock_path);
/* Until `*hold` is closed. It is -1 if the directory of `lock_path` is missing. */
MUST_CHECK bool gate_exclude(const struct folder *folder, const char *lock_path, int *hold,
                             struct error *err);

#endif
