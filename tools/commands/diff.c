#include "model/base/number.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/open_graph.h"
#include "tools/commands/diff_output.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* The exit statuses of diff(1). */
#define EXIT_DIFFERENT 1
#define EXIT_TROUBLE 2

static bool read_options(const struct arguments *arguments, double *tolerance, struct error *err)
{
    const char *text = arguments->tolerance;
    if (arguments->json && arguments->stat)
        return error_set(err, EINVAL, "--stat and --json exclude each other");
    if (text && (number_parse_f64(text, text + strlen(text), tolerance) != text + strlen(text) ||
                 !isfinite(*tolerance) || *tolerance < 0))
        return error_set(err, EINVAL, "the tolerance %s is not a number from 0 up",
                         QUOTE(text, strlen(text)));
    return true;
}

static enum diff_style style_of(const struct arguments *arguments)
{
    if (arguments->json || arguments->stat)
        return arguments->json ? DIFF_JSON : DIFF_STAT;
    const char *no_colour = getenv("NO_COLOR");
    if (!isatty(STDOUT_FILENO))
        return DIFF_LINES;
    return no_colour && *no_colour ? DIFF_TERMINAL_LINES : DIFF_COLOURED_LINES;
}

struct side {
    struct source *source;
    struct graph *graph;
};

static bool open_side(struct side *side, const char *path, struct error *err)
{
    return (side->source = open_graph(path, &side->graph, &console_notices, err));
}

static struct named_graph name_side(const struct side *side, const char *name)
{
    return (struct named_graph){side->graph, name, source_container(side->source)->format->rules};
}

/* A mount shows the gap that a removal left, and then its ids can be trusted. */
static bool may_be_renumbered(struct named_graph old, struct named_graph new)
{
    const struct elements *nodes = &new.graph->scopes[SCOPE_NODES];
    return rules_renumber_nodes(new.rules) && nodes->count == nodes->slots &&
           nodes->count < old.graph->scopes[SCOPE_NODES].count;
}

static bool compare(const struct arguments *arguments, const struct side sides[2], double tolerance,
                    bool *differs, struct error *err)
{
    struct named_graph old = name_side(&sides[0], arguments->operands[0]);
    struct named_graph new = name_side(&sides[1], arguments->operands[1]);
    struct match match;
    bool ok = match_graphs(&match, old, new, arguments->key, err) &&
              diff_print(&match, arguments->key, tolerance, style_of(arguments), differs, err);
    match_free(&match);
    if (ok && !arguments->key && may_be_renumbered(old, new))
        say("%s: this format renumbers nodes after a removal; --key matches them by an attribute",
            new.name);
    return ok;
}

static int run_diff(const struct arguments *arguments)
{
    struct error err;
    double tolerance = 0;
    if (!read_options(arguments, &tolerance, &err))
        return wrong_usage(arguments->command, &err);
    bool differs = false;
    struct side sides[2] = {{0}};
    bool ok = open_side(&sides[0], arguments->operands[0], &err) &&
              open_side(&sides[1], arguments->operands[1], &err) &&
              compare(arguments, sides, tolerance, &differs, &err);
    for (int i = 0; i < 2; i++) {
        release(sides[i].graph);
        source_close(sides[i].source);
    }
    if (ok)
        return differs ? EXIT_DIFFERENT : EXIT_SUCCESS;
    fail(&err);
    return EXIT_TROUBLE;
}

const struct command diff_command = {
    .name = "diff",
    .synopsis = "diff [--key ATTR] [--tolerance X] [--stat|--json] A B",
    .summary = "Say what changed from one graph to another, in any two formats.",
    .details = "Nodes are matched by id, or by the attribute --key; edges by their ends.\n"
               "--tolerance takes numbers that differ by at most X as equal.\n"
               "Exit status: 0 equal, 1 different, 2 trouble.\n",
    .takes = TAKES_KEY | TAKES_DIFF_FLAGS | TAKES_JSON,
    .min_operands = 2,
    .max_operands = 2,
    .run = run_diff,
};
