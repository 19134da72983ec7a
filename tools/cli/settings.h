/* What -o sets. */
#ifndef TOOLS_CLI_SETTINGS_H
#define TOOLS_CLI_SETTINGS_H

#include "fs/volume/options.h"
#include "model/base/cache.h"

#define CACHE_BY_GRAPH SIZE_MAX

struct settings {
    bool read_only;
    bool checks_modes;
    const char *view; /* --view */
    bool list_all;
    bool backup;
    bool lasting; /* see volume_options */
    size_t cache_limit;
    size_t undo_limit;
    struct buffer fuse_options; /* separated by commas, and ended by a NUL if there are any */
};

#define DEFAULT_SETTINGS                                                                           \
    ((struct settings){                                                                            \
        .backup = true, .cache_limit = CACHE_BY_GRAPH, .undo_limit = UNDO_DEFAULT_LIMIT})

/* Adds a list that commas separate. Unless `mounting`, the options of a mount are refused. */
MUST_CHECK bool settings_parse(struct settings *settings, const char *list, bool mounting,
                               struct error *err);
void settings_free(struct settings *settings);

struct volume *settings_open_volume(const struct settings *settings, const char *path,
                                    enum source_access access, const struct notices *notices,
                                    struct error *err);

#endif
