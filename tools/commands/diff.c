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

static struct named_graph name_side(const struct opened_graph *side)
{
    return (struct named_graph){side->graph, side->path, side->format->rules, side->origin};
}

/* What a key view shows, with the ids of the whole graph in place of the names. */
static struct graph *without_names(const struct graph *shown, struct error *err)
{
    struct graph *graph = graph_copy(shown, err);
    if (graph)
        graph_set_column(&graph->scopes[SCOPE_NODES].ids,
                         graph_whole(shown)->scopes[SCOPE_NODES].ids);
    return graph;
}

/* A node whose name was edited is the same node, so names serve only to print. */
static bool match_by_own_ids(struct match *match, struct named_graph old, struct named_graph new,
                             const char *key, struct error *err)
{
    const struct graph *shown[SIDES] = {old.graph, new.graph};
    old.graph = without_names(old.graph, err);
    new.graph = old.graph ? without_names(new.graph, err) : NULL;
    bool ok = new.graph &&match_graphs(match, old, new, key, err);
    release(old.graph);
    release(new.graph);
    match->graphs[SIDE_A] = shown[SIDE_A];
    match->graphs[SIDE_B] = shown[SIDE_B];
    return ok;
}

/* A mount shows the gap that a removal left, and then its ids can be trusted. */
static bool may_be_renumbered(struct named_graph old, struct named_graph new)
{
    const struct elements *nodes = &new.graph->scopes[SCOPE_NODES];
    bool one_mount = new.origin.serial != 0 && identity_equal(old.origin, new.origin);
    return !one_mount && rules_renumber_nodes(new.rules) && nodes->count == nodes->slots &&
           nodes->count < old.graph->scopes[SCOPE_NODES].count;
}

static bool compare(const struct arguments *arguments, const struct opened_graph sides[SIDES],
                    double tolerance, bool *differs, struct error *err)
{
    struct named_graph old = name_side(&sides[SIDE_A]);
    struct named_graph new = name_side(&sides[SIDE_B]);
    struct match match = {0};
    bool since_mounting = arguments->count == 1 && identity_equal(old.origin, new.origin);
    bool ok =
        (since_mounting ? match_by_own_ids : match_graphs)(&match, old, new, arguments->key, err) &&
        diff_print(&match, arguments->key, tolerance, style_of(arguments), differs, err);
    match_free(&match);
    if (ok && !arguments->key && may_be_renumbered(old, new))
        say("%s: this format renumbers nodes after a removal; --key matches them by an attribute",
            new.name);
    return ok;
}

/* A source that is mounted stands for its mount point, as it does for `log` and `undo`. */
static const char *find_tree(const char *path, struct mounted *mounted, struct error *err)
{
    if (mounted_holds(path, mounted->source))
        return path;
    if (mounted_source(mounted, path)) {
        mounted_close(mounted);
        return mounted->point;
    }
    if (mounted_at(mounted, path, err) && !mounted_alive(mounted, err))
        return NULL;
    mounted_close(mounted);
    error_set(err, EINVAL, "%s: this is not a mount, nor a view in one; name two graphs to compare",
              path);
    return NULL;
}

static bool open_sides(struct opened_graph sides[SIDES], bool since_mounting, struct error *err)
{
    return since_mounting
               ? open_graph(&sides[SIDE_B], err) && open_graph_as_mounted(&sides[SIDE_A], err)
               : open_graph(&sides[SIDE_A], err) && open_graph(&sides[SIDE_B], err);
}

static int run_diff(const struct arguments *arguments)
{
    struct error err;
    double tolerance = 0;
    struct mounted mounted;
    bool since_mounting = arguments->count == 1;
    const char *path = arguments->operands[0];
    if (!read_options(arguments, &tolerance, &err) ||
        (since_mounting && !(path = find_tree(path, &mounted, &err))))
        return wrong_usage(arguments->command, &err);
    struct opened_graph sides[SIDES] = {
        {path, arguments->settings.view, .notices = &console_notices},
        {since_mounting ? path : arguments->operands[1], arguments->settings.view,
         .notices = &console_notices},
    };
    bool differs = false;
    bool ok = open_sides(sides, since_mounting, &err) &&
              compare(arguments, sides, tolerance, &differs, &err);
    opened_graph_close(&sides[SIDE_A]);
    opened_graph_close(&sides[SIDE_B]);
    if (ok)
        return differs ? EXIT_DIFFERENT : EXIT_SUCCESS;
    fail(&err);
    return EXIT_TROUBLE;
}

const struct command diff_command = {
    .name = "diff",
    .synopsis = "diff [--key ATTR] [--tolerance X] [--stat|--json] [--view PATH] [A] B",
    .summary = "Say what changed from one graph to another, in any two formats.",
    .details = "Without A, B is a mount or a view in one, and A is what that showed when mounted.\n"
               "Nodes are matched by id, or by the attribute --key; edges by their ends.\n"
               "--tolerance takes numbers that differ by at most X as equal.\n" TREE_AS_SOURCE_HELP
               "Exit status: 0 equal, 1 different, 2 trouble.\n",
    .takes = TAKES_KEY | TAKES_DIFF_FLAGS | TAKES_JSON | TAKES_VIEW,
    .min_operands = 1,
    .max_operands = 2,
    .run = run_diff,
};
