#include "formats/source/create.h"

#include "formats/directory_format.h"
#include "formats/registry.h"
#include "formats/source/replace_directory.h"
#include "formats/source/replace_file.h"
#include "model/base/progress.h"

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
    if (source->format->save_from && source->from && source->from->format == source->format)
        return let_go(source->format->save_from(source->from, source->graph, output, err));
    return let_go(source->format->save(NULL, source->graph, output, err));
}

static bool build_directory(const void *context, const struct folder *folder, struct error *err)
{
    const struct new_source *source = context;
    const struct directory_format *format = source->format->directory;
    struct folder into = *folder;
    into.notices = source->notices;
    if (format->build_from && source->from && source->from->format == source->format)
        return format->build_from(source->from, source->graph, &into, err);
    return let_go(format->build(NULL, NULL, source->graph, &into, err));
}

static bool create_in(const struct location *location, const struct new_source *source,
                      struct error *err)
{
    struct creation creation = {save_file, build_directory, source};
    progress_begin("writing", graph_bytes_beyond(source->graph, NULL));
    bool as_directory = format_makes_directory(source->format, location->shown);
    bool ok = (as_directory ? make_directory : make_file)(location, creation, err);
    progress_end();
    return ok;
}

bool source_create_in(const struct location *location, const struct format *format,
                      const struct graph *graph, int level, struct error *err)
{
    struct new_source source = {.format = format, .graph = graph, .level = level};
    return create_in(location, &source, err);
}

bool source_create_as(const char *path, const struct new_source *source, struct error *err)
{
    struct location location;
    if (!creation_possible(path, err) || !location_open(&location, path, err))
        return false;
    bool ok = create_in(&location, source, err);
    location_close(&location);
    return ok;
}

bool source_create(const char *path, const struct format *format, const struct graph *graph,
                   struct error *err)
{
    struct new_source source = {.format = format, .graph = graph, .level = LEVEL_DEFAULT};
    return source_create_as(path, &source, err);
}
