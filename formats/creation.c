#include "formats/creation.h"

#include "formats/directory_format.h"
#include "formats/exchange.h"
#include "formats/registry.h"
#include "formats/replacement.h"
#include "model/progress.h"

#include <errno.h>
#include <unistd.h>

bool creation_possible(const char *path, struct error *err)
{
    struct stat status;
    return lstat(path, &status) != 0 ||
           error_set(err, EEXIST, "%s: it exists already; remove it or choose another name", path);
}

static bool make_file(const struct location *location, struct creation creation, struct error *err)
{
    struct replacement replacement;
    struct version created = NO_VERSION;
    bool ok = replacement_begin(&replacement, location, NULL, err) &&
              creation.fill_file(creation.context, replacement.output, err) &&
              replacement_commit(&replacement, REPLACE_NOTHING, &created, err);
    replacement_end(&replacement);
    version_close(&created);
    return ok;
}

static bool make_directory(const struct location *location, struct creation creation,
                           struct error *err)
{
    struct exchange exchange;
    int held = -1;
    bool ok = exchange_begin(&exchange, location, ACCESSPERMS, err) &&
              creation.fill_directory(creation.context,
                                      &(struct folder){.descriptor = exchange.sibling,
                                                       .name = location->shown,
                                                       .writable = true},
                                      err) &&
              exchange_commit(&exchange, &held, err);
    exchange_end(&exchange);
    if (held >= 0)
        close(held);
    return ok;
}

bool creation_make(const char *path, struct creation creation, struct error *err)
{
    struct location location;
    if (!creation_possible(path, err) || !location_open(&location, path, err))
        return false;
    bool ok = (creation.fill_file ? make_file : make_directory)(&location, creation, err);
    location_close(&location);
    return ok;
}

struct new_source {
    const struct format *format;
    const struct graph *graph;
    int level;
};

static bool let_go(struct container *saved)
{
    bool ok = saved;
    release(saved);
    return ok;
}

static bool save_file(const void *context, struct output *output, struct error *err)
{
    const struct new_source *source = context;
    output_set_level(output, source->level);
    return let_go(source->format->save(NULL, source->graph, output, err));
}

static bool build_directory(const void *context, const struct folder *folder, struct error *err)
{
    const struct new_source *source = context;
    return let_go(source->format->directory->build(NULL, NULL, source->graph, folder, err));
}

bool source_create_in(const struct location *location, const struct format *format,
                      const struct graph *graph, int level, struct error *err)
{
    struct creation creation = {save_file, build_directory,
                                &(struct new_source){format, graph, level}};
    progress_begin("writing", graph_bytes_beyond(graph, NULL));
    bool ok = (format_makes_directory(format, location->shown) ? make_directory : make_file)(
        location, creation, err);
    progress_end();
    return ok;
}

bool source_create_at_level(const char *path, const struct format *format,
                            const struct graph *graph, int level, struct error *err)
{
    struct location location;
    if (!creation_possible(path, err) || !location_open(&location, path, err))
        return false;
    bool ok = source_create_in(&location, format, graph, level, err);
    location_close(&location);
    return ok;
}

bool source_create(const char *path, const struct format *format, const struct graph *graph,
                   struct error *err)
{
    return source_create_at_level(path, format, graph, LEVEL_DEFAULT, err);
}
