#include "tools/commands/convert_input.h"

#include "formats/io/gzip.h"
#include "formats/registry.h"
#include "model/base/encoding.h"
#include "tools/cli/console.h"
#include "tools/cli/open_graph.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static bool is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0;
}

bool convert_input_check(const struct arguments *arguments, struct error *err)
{
    const char *mark = arguments->decimal;
    if (mark && strcmp(mark, ".") != 0 && strcmp(mark, ",") != 0)
        return error_set(err, EINVAL, "--decimal takes . or , and not %s",
                         QUOTE(mark, strlen(mark)));
    if (arguments->nodes && is_standard_input(arguments->nodes) &&
        is_standard_input(arguments->operands[0]))
        return error_set(err, EINVAL, "only one table can come from standard input");
    if (arguments->directed && arguments->undirected)
        return error_set(err, EINVAL, "--directed and --undirected contradict each other");
    if (!arguments->ends[0] != !arguments->ends[1])
        return error_set(err, EINVAL, "--source and --target go together");
    if (arguments->ends[0] && arguments->no_header)
        return error_set(err, EINVAL, "--source names a heading, so it cannot go with --no-header");
    if (arguments->id && !arguments->nodes)
        return error_set(err, EINVAL, "--id names a column of the table that --nodes gives");
    return !arguments->encoding || encoding_exists(arguments->encoding, err);
}

/* Whatever cannot be looked into goes to source_open, which says why. */
static bool may_be_table(const char *path)
{
    struct stat status;
    if (is_standard_input(path))
        return true;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
    struct error ignored;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct file *file = descriptor < 0 ? NULL : file_adopt(descriptor, path, &ignored);
    bool imported = file && format_is_imported(file);
    release(file);
    return imported;
}

static bool gunzip(struct buffer *bytes, const char *name, struct error *err)
{
    struct file *packed = file_from_bytes(buffer_span(bytes), name, err);
    struct file *text = packed ? gzip_unpack(packed, err) : NULL;
    bool ok = text && file_read_range(text, 0, text->size, bytes, err);
    release(text);
    release(packed);
    return ok;
}

static bool read_table(const char *path, struct buffer *bytes, struct import_file *file,
                       struct error *err)
{
    bool piped = is_standard_input(path);
    int descriptor = piped ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return error_errno(err, "%s", path);
    file->name = piped ? "standard input" : path;
    bool ok = read_all(descriptor, file->name, bytes, err);
    if (!piped)
        close(descriptor);
    ok = ok && (!gzip_probe(buffer_span(bytes)) || gunzip(bytes, file->name, err));
    file->bytes = buffer_span(bytes);
    return ok;
}

static struct graph *read_tables(const struct arguments *arguments, const struct rules *target,
                                 struct error *err)
{
    struct import_options options = {
        .target = target,
        .encoding = arguments->encoding,
        .decimal_mark = *(arguments->decimal ? arguments->decimal : ""),
        .no_header = arguments->no_header,
        .escaped = arguments->escaped,
        .lossy = arguments->lossy,
        .direction = arguments->directed     ? IMPORT_DIRECTED
                     : arguments->undirected ? IMPORT_UNDIRECTED
                                             : IMPORT_UNSTATED,
        .ends = {arguments->ends[0], arguments->ends[1]},
        .id = arguments->id,
        .notices = &console_notices,
    };
    struct buffer bytes[2] = {{0}, {0}};
    struct import_file edges = {0};
    struct import_file nodes = {0};
    struct graph *graph = NULL;
    if (read_table(arguments->operands[0], &bytes[0], &edges, err) &&
        (!arguments->nodes || read_table(arguments->nodes, &bytes[1], &nodes, err)))
        graph = format_import(edges, nodes, &options, err);
    buffer_free(&bytes[0]);
    buffer_free(&bytes[1]);
    return graph;
}

static const char *table_option(const struct arguments *arguments)
{
    if (arguments->nodes || arguments->directed)
        return arguments->nodes ? "--nodes" : "--directed";
    if (arguments->encoding || arguments->decimal)
        return arguments->encoding ? "--encoding" : "--decimal";
    if (arguments->undirected || arguments->escaped)
        return arguments->undirected ? "--undirected" : "--escaped";
    if (arguments->ends[0])
        return "--source";
    return arguments->no_header ? "--no-header" : NULL;
}

bool convert_input_open(struct convert_input *input, const struct arguments *arguments,
                        const struct rules *target, struct error *err)
{
    const char *path = arguments->operands[0];
    if (may_be_table(path))
        return (input->graph = read_tables(arguments, target, err));
    if (!(input->source = open_graph(path, &input->graph, &console_notices, err)))
        return false;
    if (table_option(arguments))
        return error_set(err, EINVAL, "%s: this is a graph, and %s is for edge lists; leave it out",
                         path, table_option(arguments));
    return true;
}

void convert_input_close(struct convert_input *input)
{
    release(input->graph);
    source_close(input->source);
}
