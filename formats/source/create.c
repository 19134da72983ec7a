#include "formats/source/create.h"

#include "formats/directory_format.h"
#include "formats/io/codec.h"
#include "formats/registry.h"
#include "formats/source/replace_directory.h"
#include "formats/source/replace_file.h"
#include "model/base/progress.h"

#include <errno.h>

bool source_path_is_free(const char *path, struct error *err)
{
    struct stat status;
    return lstat(path, &status) != 0 ||
           error_set(err, EEXIST, "%s: it exists already; remove it or choose another name", path);
}

static const struct container *same_format_origin(const struct new_source *source)
{
    return source->from && source->from->format == source->format ? source->from : NULL;
}

static bool fill_file(const struct new_source *source, const char *path, struct output *output,
                      struct error *err)
{
    const struct format *format = source->format;
    output_set_level(output, source->level);
    output_pack_with(output, format_codec_for_new(format, path));
    return format->write ? format->write(same_format_origin(source), source->graph, output, err)
                         : container_discard(format->save(NULL, source->graph, output, err));
}

static bool make_file(const struct location *location, const struct new_source *source,
                      struct error *err)
{
    struct file_replacement replacement;
    struct locked_file created = NO_FILE;
    bool ok = replace_file_begin(&replacement, location, NULL, err) &&
              fill_file(source, location->shown, replacement.output, err) &&
              replace_file_commit(&replacement, REPLACE_NOTHING, &created, err);
    replace_file_end(&replacement);
    locked_file_close(&created);
    return ok;
}

static bool make_directory(const struct location *location, const struct new_source *source,
                           struct error *err)
{
    const struct directory_format *format = source->format->directory;
    struct directory_replacement job;
    int held = -1;
    bool ok = replace_directory_begin_new(&job, location, ACCESSPERMS, err);
    struct folder into = {job.sibling, location->shown, true, .notices = source->notices,
                          .parts = source->parts};
    ok =
        ok &&
        (format->write ? format->write(same_format_origin(source), source->graph, &into, err)
                       : container_discard(format->build(NULL, NULL, source->graph, &into, err))) &&
        replace_directory_commit(&job, &held, err);
    replace_directory_end(&job);
    close_if_open(held);
    return ok;
}

bool source_create_in(const struct location *location, const struct new_source *source,
                      struct error *err)
{
    progress_begin("writing", graph_bytes_beyond(source->graph, NULL));
    bool as_directory = format_makes_directory(source->format, location->shown);
    bool ok = (as_directory ? make_directory : make_file)(location, source, err);
    progress_end();
    const struct compression *named = codec_of_name(location->shown);
    if (ok && named && source->format->may_be_packed &&
        !format_codec_for_new(source->format, location->shown))
        notice(source->notices,
               "%s: it is not compressed; for %s, put the format's extension before %s",
               location->shown, named->name, named->extension);
    return ok;
}

bool source_create_as(const char *path, const struct new_source *source, struct error *err)
{
    struct location location;
    if (!source_path_is_free(path, err) || !location_open(&location, path, err))
        return false;
    bool ok = source_create_in(&location, source, err);
    location_close(&location);
    return ok;
}

bool source_create(const char *path, const struct format *format, const struct graph *graph,
                   struct error *err)
{
    struct new_source source = {.format = format, .graph = graph, .level = LEVEL_DEFAULT};
    return source_create_as(path, &source, err);
}
