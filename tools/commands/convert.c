/* `heliosfs convert`: writes a graph, or an edge list, in another format. */
#include "formats/directory_format.h"
#include "formats/io/packed.h"
#include "formats/registry.h"
#include "model/base/encoding.h"
#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/view/view.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/open_graph.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define PARTS_MAX 100000

struct input {
    struct opened_graph opened;
    const struct container *from; /* for what else its source holds; NULL if there is none */
    struct graph *graph;
};

static bool is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0;
}

static bool check_table_options(const struct arguments *arguments, struct error *err)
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

/* False also if it cannot be read: source_open then says why. */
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

/* Closes `descriptor`. A file that states no size, or too large a one, is read as a pipe is. */
static bool read_named(int descriptor, const char *name, struct buffer *bytes, struct error *err)
{
    struct file *file = file_adopt(descriptor, name, err);
    bool sized =
        file && file->size >= MIB && file->size <= TEXT_BYTES_MAX && memory_holds(file->size + MIB);
    bool ok = sized ? file_read_whole(file, bytes, err)
                    : file && read_all(file->descriptor, name, bytes, err);
    release(file);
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
    bool ok = (piped ? read_all : read_named)(descriptor, file->name, bytes, err) &&
              unpack_bytes(bytes, file->name, err);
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
        .may_overwrite = true,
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

/* The view is of the graph that a mount would show, whatever the new format can hold. */
static struct graph *read_view_of_tables(const struct arguments *arguments,
                                         struct opened_graph *opened, struct error *err)
{
    opened->graph = read_tables(arguments, &import_rules, err);
    return opened->graph && opened_graph_apply_view(opened, err) ? view_extract(opened->graph, err)
                                                                 : NULL;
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

/* What a view shows. A saved view of Helios's loses its references to the rest. */
static struct graph *extract(const struct opened_graph *opened, const struct rules *target,
                             struct error *err)
{
    const struct rules *rules = target->follow ? target : opened->format->rules;
    const struct graph *whole = graph_whole(opened->graph);
    struct graph *graph = view_extract(opened->graph, err);
    if (graph == whole)
        return graph;
    return rules_follow(rules, whole, graph, (struct slot_moves){0}, &console_notices, err);
}

static bool read_graph(struct input *input, const struct format *to, struct error *err)
{
    struct opened_graph *opened = &input->opened;
    if (to->only_shows)
        return (input->graph = retain(opened->graph));
    if (!(input->graph = extract(opened, to->rules, err)))
        return false;
    opened_graph_find_source(opened);
    if (!opened->source)
        return true;
    input->from = source_container(opened->source);
    bool is_whole = input->graph == graph_whole(opened->graph);
    /* The same graph with the same ids, in the form that its format can copy. */
    if (opened->standing == STANDING_SAVED && is_whole &&
        (!input->from->format->rules->renumbers || (input->from->format == to && to->copies))) {
        release(input->graph);
        input->graph = retain(input->from->graph);
    }
    if (opened->standing == STANDING_OTHER_VERSION && input->from->format == to && to->directory &&
        to->directory->write)
        notice(&console_notices,
               "%s: this is not the version that is saved, and what is carried besides the graph "
               "comes from the saved one",
               opened->path);
    return true;
}

static bool open_input(struct input *input, const struct arguments *arguments,
                       const struct format *to, struct error *err)
{
    const char *path = arguments->operands[0];
    input->opened =
        (struct opened_graph){path, arguments->settings.view, .notices = &console_notices};
    if (may_be_table(path))
        return (input->graph = arguments->settings.view
                                   ? read_view_of_tables(arguments, &input->opened, err)
                                   : read_tables(arguments, to->rules, err));
    if (!open_graph(&input->opened, err))
        return false;
    if (table_option(arguments))
        return error_set(err, EINVAL, "%s: this is a graph, and %s is for edge lists; leave it out",
                         path, table_option(arguments));
    return read_graph(input, to, err);
}

static bool has_levels(const struct format *format)
{
    return format->has_levels;
}

static bool choose_level(struct new_source *to, const char *level, const char *path,
                         struct error *err)
{
    to->level = level ? level[0] - '0' : LEVEL_DEFAULT;
    if (level && (strlen(level) != 1 || to->level < 0 || to->level > LEVEL_MAX))
        return error_set(err, EINVAL, "--level takes 0 to %d, and not %s", LEVEL_MAX,
                         QUOTE(level, strlen(level)));
    return !level || to->format->has_levels || format_codec_for_new(to->format, path) ||
           error_set(err, EINVAL, "--level is for %s and names like g.xnet.gz, and this is %s",
                     format_names(has_levels).text, to->format->name);
}

static bool choose_parts(struct new_source *to, const char *parts, struct error *err)
{
    uint64_t count = 0;
    if (parts &&
        (!number_parse_u64(parts, parts + strlen(parts), &count) || count < 1 || count > PARTS_MAX))
        return error_set(err, EINVAL, "--parts takes 1 to %d, and not %s", PARTS_MAX,
                         QUOTE(parts, strlen(parts)));
    to->parts = (unsigned)count;
    return !parts || to->format->has_parts ||
           error_set(err, EINVAL, "--parts is for Parquet, and this is %s", to->format->name);
}

static bool choose_format(struct new_source *to, const struct arguments *arguments,
                          struct error *err)
{
    struct error why;
    to->format = format_for_new(arguments->format, arguments->operands[1], format_can_write, &why);
    if (!to->format)
        error_set(err, why.code, "%s%s", why.message,
                  why.code == EINVAL ? " (for a table, `heliosfs cat SOURCE edges/table.tsv`)"
                                     : "");
    return to->format && choose_level(to, arguments->level, arguments->operands[1], err) &&
           choose_parts(to, arguments->parts, err);
}

static bool accept_losses(const struct arguments *arguments, const struct format *to,
                          struct span losses, struct error *err)
{
    struct lines lines = {.rest = losses};
    for (struct span line; lines_next(&lines, &line);)
        say("%s: %.*s",
            arguments->nodes && span_starts_with(line, "nodes/") ? arguments->nodes
                                                                 : arguments->operands[0],
            (int)line.size, line.data);
    return losses.size == 0 || arguments->lossy ||
           error_set(err, EINVAL,
                     "%s: %s cannot hold what is listed above; choose another format, or give "
                     "--lossy",
                     arguments->operands[1], to->name);
}

static bool convert(const struct arguments *arguments, const struct input *input,
                    struct new_source to, struct error *err)
{
    struct conversion conversion = {.notices = &console_notices, .lossy = arguments->lossy};
    const struct container *from = input->from;
    struct graph *converted = format_convert(input->graph, from, to.format, &conversion, err);
    to.graph = converted;
    to.from = from;
    bool ok = converted &&
              accept_losses(arguments, to.format, buffer_span(&conversion.losses), err) &&
              source_create_as(arguments->operands[1], &to, err);
    if (ok && from && from->format->tell_left_behind)
        from->format->tell_left_behind(from, input->graph, to.format, &console_notices);
    if (ok && to.format->tell_created)
        to.format->tell_created(input->graph, converted, &console_notices);
    release(converted);
    buffer_free(&conversion.losses);
    return ok;
}

static int run_convert(const struct arguments *arguments)
{
    struct error err;
    struct new_source to = {.notices = &console_notices};
    if (!choose_format(&to, arguments, &err) || !check_table_options(arguments, &err))
        return wrong_usage(arguments->command, &err);
    struct input input = {0};
    bool ok = source_path_is_free(arguments->operands[1], &err) &&
              open_input(&input, arguments, to.format, &err) &&
              convert(arguments, &input, to, &err);
    release(input.graph);
    opened_graph_close(&input.opened);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command convert_command = {
    .name = "convert",
    .synopsis = "convert [--format F] [--lossy] [--view PATH] [OPTION...] SOURCE DEST",
    .summary = "Write a graph, a Pajek file or an edge list in another format.",
    .details =
        "The format is F or that of DEST's extension. What it cannot hold is listed, and refused\n"
        "unless --lossy is given. An existing file is never replaced.\n" TREE_AS_SOURCE_HELP
        "Of a view, only its own nodes and edges are written.\n"
        "A second extension .gz, .zst, .xz or .bz2 compresses DEST, as in g.graphml.gz.\n\n"
        "  --level N        compress from 0 (least) to 9 (hardest); the default is 4\n"
        "  --parts N        split each Parquet table into N files, as Spark does\n\n"
        "For an edge list, which is standard input if SOURCE is -:\n"
        "  --nodes FILE     a table with a row for each node, and a column id\n"
        "  --directed       its edges point from source to target, whatever the file says\n"
        "  --undirected     they do not\n"
        "  --source NAME    the heading of its sources, if it is an unusual one\n"
        "  --target NAME    that of its targets\n"
        "  --id NAME        that of the ids in the table of nodes\n"
        "  --escaped        a backslash starts an escape, as in a graph's table.tsv\n"
        "  --no-header      its first row is an edge\n"
        "  --encoding NAME  that of both files, as `iconv -l` names it\n"
        "  --decimal MARK   . or , comes before a number's fraction\n",
    .formats = format_can_write,
    .takes = TAKES_FORMAT | TAKES_DIRECTED | TAKES_CONVERT_FLAGS | TAKES_VIEW,
    .min_operands = 2,
    .max_operands = 2,
    .run = run_convert,
};
