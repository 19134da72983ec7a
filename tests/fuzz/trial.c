#include "tests/fuzz/trial.h"

#include "formats/helios/follow.h"
#include "model/base/cache.h"
#include "tests/fuzz/dice_edits.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/same_graph.h"
#include "tests/fuzz/tree_text.h"

#include <errno.h>
#include <stdlib.h>

#define EDITS_TRIED 3
/* A few bytes of XNET declare billions of nodes, whose ids alone would take minutes to print. */
#define SLOTS_PRINTED_MAX 20000

struct volume *open_source(const char *path, enum source_access access)
{
    work_folder();
    struct volume_options options = {.access = access, .notices = checked_notices};
    return volume_open(path, &options, &failure);
}

static bool warned; /* by a check of this subject */

static void note_warning(void *context, const char *message)
{
    warned = true;
    checked_notices.emit(context, message);
}

static bool passes_check(const struct volume *volume)
{
    return container_check(volume->basis, &(struct notices){note_warning, NULL}, &failure);
}

bool is_small(const struct graph *graph)
{
    const struct elements *scopes = graph->scopes;
    return scopes[SCOPE_NODES].slots + scopes[SCOPE_EDGES].slots <= SLOTS_PRINTED_MAX;
}

void require_write_back(struct volume *volume, const struct place *place, struct span text)
{
    const struct graph *graph = volume->now->graph;
    struct spelling name;
    struct edit_target target;
    if (!place_edit_target(place, graph, &name, &target, &failure))
        return;
    struct graph *edited = edit_text(graph, &target, text, volume_rules(volume), &failure);
    if (edited != graph) {
        struct buffer path = {0};
        place_print(&path, place);
        finding("writing back %s, which is %s: %s", buffer_text(&path), QUOTE(text.data, text.size),
                edited ? "the graph changes" : failure.message);
    }
    release(edited);
}

static void read_files(struct volume *volume, struct places files, bool sound)
{
    struct buffer text = {0};
    for (size_t i = 0; i < files.count; i++) {
        bool printed = file_text(volume, &files.at[i], &text);
        if (!printed && sound)
            finding("it passes check, but cannot be read: %s", failure.message);
        if (!printed)
            require_refusal();
        else if (sound && !volume->basis->format->import)
            require_write_back(volume, &files.at[i], buffer_span(&text));
    }
    buffer_free(&text);
}

bool commit_edit(struct volume *volume, struct graph *edited)
{
    struct change change = {.graph = edited, .place = &(struct place){.kind = PLACE_ROOT}};
    bool saved = edited && volume_commit(volume, &change, &failure);
    release(edited);
    if (!saved && failure.code == EIO && !warned)
        finding("check has nothing to say, but an edit finds damage: %s", failure.message);
    if (!saved)
        require_refusal();
    return saved;
}

static struct volume *open_saved(const struct format *format)
{
    struct volume *volume = open_source(SUBJECT, SOURCE_READ);
    if (!volume || !passes_check(volume))
        finding("what was saved is refused: %s", failure.message);
    if (volume->basis->format != format)
        finding("%s was saved as %s", format->name, volume->basis->format->name);
    return volume;
}

void require_subject_counts(const struct graph *graph, const struct format *format)
{
    struct volume *volume = open_saved(format);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        REQUIRE(volume->basis->graph->scopes[scope].count == graph->scopes[scope].count);
    volume_close(volume);
}

void require_subject_holds(const struct graph *graph, const struct format *format)
{
    struct volume *volume = open_saved(format);
    bool renumbers_view = format->rules->follow && format->rules->renumbers;
    struct graph *saved = renumbers_view ? helios_close_gaps(graph, NULL, &failure) : retain(graph);
    REQUIRE(saved);
    if (is_small(saved))
        require_same_graph(saved, volume->basis);
    release(saved);
    volume_close(volume);
}

static void try_volume(struct volume *volume, struct dice *dice)
{
    bool sound = passes_check(volume);
    if (!sound)
        require_refusal();
    struct places files = is_small(volume->now->graph) ? tree_files(volume) : (struct places){0};
    read_files(volume, files, sound);
    bool editable = sound && files.count > 0 && source_writable(volume->source);
    for (int i = 0; editable && i < EDITS_TRIED; i++)
        edit_by_dice(volume, files, dice);
    free(files.at);
    if (volume->saves > 0)
        require_subject_holds(volume->now->graph, volume->basis->format);
    volume_close(volume);
}

void try_subject(struct span input)
{
    struct volume *volume = open_source(SUBJECT, SOURCE_WRITE_IF_ABLE);
    if (volume)
        try_volume(volume, &(struct dice){hash_span(input, 0)});
    else
        require_refusal();
    forget_subject();
}

void forget_subject(void)
{
    work_remove(SUBJECT);
    warned = false;
    /* What stayed in the cache would hide a leak, and make one input depend on the last. */
    cache_set_limit(0);
    cache_set_limit(CACHE_DEFAULT_LIMIT);
}
