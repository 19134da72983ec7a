/* wal.log. The engine never replays it into the stores, so it is only shown and checked. */
#ifndef FORMATS_NEXUS_ENGINE_LOG_H
#define FORMATS_NEXUS_ENGINE_LOG_H

#include "formats/nexus/store.h"

/* Refuses encrypted frames among the first ones: the log is never emptied, so it can be huge. */
MUST_CHECK bool log_check_start(const struct store *log, struct error *err);
MUST_CHECK bool log_check(const struct store *log, const struct notices *warnings,
                          struct error *err);
MUST_CHECK bool log_print(const struct store *log, struct buffer *out, struct error *err);

#endif
