/* The process that serves a mount. */
#ifndef TOOLS_CLI_SERVER_H
#define TOOLS_CLI_SERVER_H

#include "tools/cli/settings.h"

#include <sys/types.h>

struct server {
    const char *source;
    const char *mountpoint; /* made if it is missing */
    const struct settings *settings;
    /* For `run`: it must be writable, keeps standard error, and ends with its parent or SIGTERM. */
    bool temporary;
};

/* Both say on standard error what went wrong. */
int server_run(const struct server *server);     /* in this process; returns the exit status */
pid_t server_start(const struct server *server); /* returns once the mount works; or -1 */

#endif
