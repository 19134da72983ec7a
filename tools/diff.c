#include "model/number.h"
#include "tools/command.h"
#include "tools/console.h"
#include "tools/diff_output.h"
#include "tools/mounted.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* As diff(1) has them. */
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
    return isatty(STDOUT_FILENO) && !(no_colour && *no_colour) ? DIFF_COLOURED_LINES : DIFF_LINES;
}

static bool compare(const struct arguments *arguments, const struct container *a,
                    const struct container *b, double tolerance, bool *differs, struct error *err)
{
    struct match match;
    bool ok = match_graphs(&match,
                           (struct named_graph){a->graph, arguments->operands[0], a->format->rules},
                           (struct named_graph){b->graph, arguments->operands[1], b->format->rules},
                           arguments->key, err) &&
              diff_print(&match, arguments->key, tolerance, style_of(arguments), differs, err);
    match_free(&match);
    if (ok && !arguments->key && rules_renumber_nodes(b->format->rules) &&
        b->graph->scopes[SCOPE_NODES].count < a->graph->scopes[SCOPE_NODES].count)
        say("%s: this format renumbers nodes after a removal; --key matches them by an attribute",
            arguments->operands[1]);
    return ok;
}

static int run_diff(const struct arguments *arguments)
{
    struct error err;
    double tolerance = 0;
    if (!read_options(arguments, &tolerance, &err))
        return wrong_usage(arguments->command, &err);
    bool differs = false;
    struct source *a = open_graph(arguments->operands[0], &console_notices, &err);
    struct source *b = a ? open_graph(arguments->operands[1], &console_notices, &err) : NULL;
    bool ok = b && compare(arguments, source_container(a), source_container(b), tolerance, &differs,
                           &err);
    source_close(a);
    source_close(b);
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
