#include "formats/registry.h"
#include "model/base/lines.h"
#include "tools/cli/console.h"
#include "tools/commands/convert_input.h"

#include <errno.h>
#include <stdlib.h>

struct destination {
    const char *path;
    const struct format *format;
    int level;
};

static bool has_levels(const struct format *format)
{
    return format->has_levels;
}

static bool choose_level(struct destination *to, const char *level, struct error *err)
{
    to->level = level ? level[0] - '0' : LEVEL_DEFAULT;
    if (level && (strlen(level) != 1 || to->level < 0 || to->level > LEVEL_MAX))
        return error_set(err, EINVAL, "--level takes 0 to %d, and not %s", LEVEL_MAX,
                         QUOTE(level, strlen(level)));
    return !level || to->format->has_levels ||
           error_set(err, EINVAL, "--level is for %s, and this is %s",
                     format_names(has_levels).text, to->format->name);
}

static bool choose_destination(struct destination *to, const struct arguments *arguments,
                               struct error *err)
{
    struct error why;
    to->path = arguments->operands[1];
    to->format = format_for_new(arguments->format, to->path, format_can_write, &why);
    if (to->format)
        return choose_level(to, arguments->level, err);
    error_set(err, why.code, "%s%s", why.message,
              why.code == EINVAL ? " (for a table, `heliosfs cat SOURCE edges/table.tsv`)" : "");
    return false;
}

static bool accept_losses(const struct arguments *arguments, const struct destination *to,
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
                     to->path, to->format->name);
}

static bool convert(const struct arguments *arguments, const struct convert_input *input,
                    const struct destination *to, struct error *err)
{
    struct conversion conversion = {.notices = &console_notices};
    const struct container *from = input->source ? source_container(input->source) : NULL;
    struct graph *converted = format_convert(input->graph, from, to->format, &conversion, err);
    struct new_source result = {to->format, converted, to->level, from, &console_notices};
    bool ok = converted && accept_losses(arguments, to, buffer_span(&conversion.losses), err) &&
              source_create_as(to->path, &result, err);
    if (ok && from && from->format->tell_left_behind)
        from->format->tell_left_behind(from, to->format, &console_notices);
    if (ok && to->format->tell_created)
        to->format->tell_created(input->graph, converted, &console_notices);
    release(converted);
    buffer_free(&conversion.losses);
    return ok;
}

static int run_convert(const struct arguments *arguments)
{
    struct error err;
    struct destination to;
    if (!choose_destination(&to, arguments, &err) || !convert_input_check(arguments, &err))
        return wrong_usage(arguments->command, &err);
    struct convert_input input = {0};
    bool ok = source_path_is_free(to.path, &err) &&
              convert_input_open(&input, arguments, to.format->rules, &err) &&
              convert(arguments, &input, &to, &err);
    convert_input_close(&input);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command convert_command = {
    .name = "convert",
    .synopsis = "convert [--format F] [--lossy] [OPTION...] SOURCE DEST",
    .summary = "Write a graph, or a CSV or TSV edge list, in another format.",
    .details =
        "The format is F or that of DEST's extension. What it cannot hold is listed, and refused\n"
        "unless --lossy is given. An existing file is never replaced.\n\n"
        "  --level N        compress ZXNet from 0 (not at all) to 9 (hardest); the default is 4\n\n"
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
    .takes = TAKES_FORMAT | TAKES_DIRECTED | TAKES_CONVERT_FLAGS,
    .min_operands = 2,
    .max_operands = 2,
    .run = run_convert,
};
