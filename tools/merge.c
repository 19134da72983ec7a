#include "model/diff/merge.h"
#include "tools/command.h"
#include "tools/console.h"
#include "tools/mounted.h"

#include <errno.h>
#include <stdlib.h>

enum {
    BASE,
    OURS,
    THEIRS,
    OPERANDS
};

static bool merge(const struct arguments *arguments, struct source *const sources[OPERANDS],
                  struct buffer *conflicts, struct error *err)
{
    const struct container *ours = source_container(sources[OURS]);
    struct named_graph graphs[OPERANDS];
    bool ids_may_shift = false;
    for (int i = 0; i < OPERANDS; i++) {
        const struct container *container = source_container(sources[i]);
        graphs[i] = (struct named_graph){container->graph, arguments->operands[i]};
        ids_may_shift |= rules_renumber_nodes(container->format->rules);
    }
    struct merge_request request = {graphs[BASE],   graphs[OURS],        graphs[THEIRS],
                                    arguments->key, ours->format->rules, ids_may_shift};
    struct graph *merged = merge_graphs(&request, conflicts, err);
    bool ok = merged && (merged == ours->graph || source_save(sources[OURS], ours, merged, err));
    release(merged);
    if (ok && conflicts->size > 0)
        return console_report(buffer_span(conflicts), err) &&
               error_set(err, EINVAL,
                         "%s: these changes conflict, so it is left as it was; "
                         "settle them in one of the graphs and merge again",
                         arguments->operands[OURS]);
    return ok;
}

static int run_merge(const struct arguments *arguments)
{
    struct source *sources[OPERANDS] = {0};
    struct buffer conflicts = {0};
    struct error err;
    bool ok = no_writable_mount(arguments->operands[OURS], "unmount it first", &err);
    for (int i = 0; ok && i < OPERANDS; i++)
        ok = (sources[i] =
                  source_open(arguments->operands[i], i == OURS ? SOURCE_WRITE : SOURCE_READ,
                              &console_notices, &err));
    ok = ok && merge(arguments, sources, &conflicts, &err);
    for (int i = 0; i < OPERANDS; i++)
        source_close(sources[i]);
    buffer_free(&conflicts);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command merge_command = {
    .name = "merge",
    .synopsis = "merge [--key ATTR] BASE OURS THEIRS",
    .summary = "Make in OURS the changes that led from BASE to THEIRS.",
    .details = "Elements are matched as by diff. Conflicts are listed and leave OURS as it was.\n",
    .takes = TAKES_KEY,
    .min_operands = OPERANDS,
    .max_operands = OPERANDS,
    .run = run_merge,
};
