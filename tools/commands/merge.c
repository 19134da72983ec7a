#include "fs/backup/state_folder.h"
#include "model/base/lines.h"
#include "model/edit/tally.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/mounted.h"
#include "tools/commands/merge_extras.h"

#include <errno.h>
#include <stdlib.h>

#define PIECE_SIZE 65536

/* Directories never count as the same. */
static bool same_bytes(const struct source *one, const struct source *other, bool *same,
                       struct error *err)
{
    const struct file *a = source_file(one);
    const struct file *b = source_file(other);
    char pieces[2][PIECE_SIZE];
    *same = a && b && a->size == b->size;
    for (uint64_t at = 0; *same && at < a->size; at += PIECE_SIZE) {
        size_t size = a->size - at < PIECE_SIZE ? (size_t)(a->size - at) : PIECE_SIZE;
        if (!file_read(a, at, pieces[0], size, err) || !file_read(b, at, pieces[1], size, err))
            return false;
        *same = memcmp(pieces[0], pieces[1], size) == 0;
    }
    return true;
}

/* NULL if it could not be kept. That is no failure: under git, the old version is in the
 * repository. */
static struct state_folder *keep_copy(struct source *ours, struct error *obstacle)
{
    struct state_folder *folder = state_folder_open(source_path(ours), obstacle);
    if (folder && state_folder_keep(folder, SHELF_KEPT, ours, obstacle))
        return folder;
    state_folder_close(folder);
    return NULL;
}

/* With no graph, ours becomes a copy of theirs. */
static bool save(const struct arguments *arguments, struct source *const sources[VERSIONS],
                 const struct graph *graph, bool removes, struct error *err)
{
    struct source *ours = sources[OURS];
    struct error obstacle;
    struct state_folder *folder = removes ? keep_copy(ours, &obstacle) : NULL;
    const struct graph *before = source_container(ours)->graph;
    struct tally tally = graph ? tally_edit(before, graph)
                               : tally_sizes(before, source_container(sources[THEIRS])->graph);
    bool ok = false;
    if (graph)
        ok = source_save(ours, source_container(ours), graph, err);
    else if (source_changed(ours))
        error_set(err, ESTALE, "%s: another program changed it meanwhile; merge again",
                  arguments->operands[OURS]);
    else
        ok = source_restore(ours, source_file(sources[THEIRS]), err);
    if (!ok && folder)
        state_folder_drop_needless(folder, ours);
    struct buffer removed = {0};
    if (ok && tally_print_verb(&removed, &tally, TALLY_REMOVED) && buffer_text(&removed))
        say("%s: %s%s", arguments->operands[OURS], removed.data,
            folder ? "; `heliosfs undo` takes it back" : "");
    buffer_free(&removed);
    if (ok && removes && !folder)
        say("%s: no copy of it was kept for `heliosfs undo`: %s", arguments->operands[OURS],
            obstacle.message);
    state_folder_close(folder);
    return ok;
}

static bool conclude(const struct arguments *arguments, struct source *const sources[VERSIONS],
                     const struct merge_outcome *outcome, struct error *err)
{
    const char *name = arguments->operands[OURS];
    if (outcome->conflicts.size > 0)
        return console_report(buffer_span(&outcome->conflicts), err) &&
               error_set(err, EINVAL,
                         "%s: these changes conflict, so it is left as it was; "
                         "settle them in one of the graphs and merge again",
                         name);
    if (outcome->graph != source_container(sources[OURS])->graph &&
        !save(arguments, sources, outcome->graph, outcome->removes, err))
        return false;
    for (struct span rest = buffer_span(&outcome->notices); rest.size > 0;) {
        struct span line = text_cut(&rest, '\n');
        say("%s: %.*s", name, (int)line.size, line.data);
    }
    return true;
}

static bool merge_contents(const struct arguments *arguments,
                           struct source *const sources[VERSIONS], struct error *err)
{
    struct named_graph versions[VERSIONS];
    for (enum merge_version version = 0; version < VERSIONS; version++) {
        const struct container *container = source_container(sources[version]);
        versions[version] = (struct named_graph){container->graph, arguments->operands[version],
                                                 .rules = container_rules(container)};
    }
    struct merge_outcome outcome = {0};
    bool ok = merge_graphs(versions, arguments->key, &outcome, err) &&
              (!outcome.graph || merge_check_extras(sources, &outcome, err)) &&
              conclude(arguments, sources, &outcome, err);
    merge_outcome_free(&outcome);
    return ok;
}

static bool merge(const struct arguments *arguments, struct source *const sources[VERSIONS],
                  struct error *err)
{
    bool same = false;
    if (!same_bytes(sources[THEIRS], sources[BASE], &same, err) ||
        (!same && !same_bytes(sources[THEIRS], sources[OURS], &same, err)))
        return false;
    if (same)
        return true;
    const struct container *theirs = source_container(sources[THEIRS]);
    if (source_file(sources[THEIRS]) && theirs->format == source_container(sources[OURS])->format &&
        !same_bytes(sources[OURS], sources[BASE], &same, err))
        return false;
    if (same)
        return container_check(theirs, NULL, err) && save(arguments, sources, NULL, true, err);
    return merge_contents(arguments, sources, err);
}

static int run_merge(const struct arguments *arguments)
{
    struct source *sources[VERSIONS] = {0};
    struct error err;
    bool ok = no_writable_mount(arguments->operands[OURS], "unmount it first", &err);
    for (int i = 0; ok && i < VERSIONS; i++)
        ok = (sources[i] =
                  source_open(arguments->operands[i], i == OURS ? SOURCE_WRITE : SOURCE_READ,
                              &console_notices, &err));
    ok = ok && merge(arguments, sources, &err);
    for (int i = 0; i < VERSIONS; i++)
        source_close(sources[i]);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command merge_command = {
    .name = "merge",
    .synopsis = "merge [--key ATTR] BASE OURS THEIRS",
    .summary = "Make in OURS the changes that led from BASE to THEIRS.",
    .details = "Elements are matched as by diff. Conflicts are listed and leave OURS as it was.\n",
    .takes = TAKES_KEY,
    .min_operands = VERSIONS,
    .max_operands = VERSIONS,
    .run = run_merge,
};
