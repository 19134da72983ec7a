#include "fs/volume/save.h"

#include "fs/volume/save_notices.h"

#include <assert.h>

bool save_removes(const struct snapshot *before, const struct snapshot *after, bool *removes,
                  struct error *err)
{
    *removes = before->origin != after->origin;
    return *removes || edit_removes(before->graph, after->graph, removes, err);
}

/* Keeping a directory means copying it, so that is done only before the first removal. */
enum shelf save_shelf_for_removal(const struct volume *volume)
{
    if (!volume->source_kept)
        return SHELF_KEPT;
    const struct file *file = source_file(volume->source);
    return file && file->size <= STATE_BYTES_MAX ? SHELF_VERSIONS : NO_SHELF;
}

void volume_show(struct volume *volume, struct snapshot *snapshot, const struct container *basis)
{
    /* Invariant 1. */
    assert(volume->transaction.serial != 0 || basis == source_container(volume->source));
    struct container *retained = retain(basis);
    release(volume->basis);
    volume->basis = retained;
    release(volume->now);
    volume->now = snapshot;
}

struct snapshot *volume_snapshot_again(const struct volume *volume, const struct snapshot *earlier,
                                       struct error *err)
{
    return snapshot_new(earlier->graph, earlier->origin, time_after(time_now(), volume->now->time),
                        err);
}

static bool keep_and_save(struct volume *volume, struct save *save, struct error *err)
{
    const struct notices *notices = &volume->options.notices;
    bool keeps = save->shelf != NO_SHELF && volume->options.backup;
    struct error obstacle = volume->no_folder;
    save->kept = keeps && volume->state_folder &&
                 state_folder_keep(volume->state_folder, save->shelf, volume->source, &obstacle);
    if (keeps && !save->kept && save->shelf == SHELF_KEPT) {
        *err = obstacle;
        return error_prefix(err, "cannot keep the source before removing from it (set "
                                 "XDG_STATE_HOME, or mount with -o nobackup): ");
    }
    bool ok = source_save(volume->source, save->basis, save->after->graph, err);
    if (!ok && save->kept)
        save->kept = !state_folder_drop_needless(volume->state_folder, volume->source);
    volume->source_kept |= save->kept && save->shelf == SHELF_KEPT;
    if (!ok)
        return false;
    volume->saves++;
    if (keeps && !save->kept)
        notice(notices, "no copy of the graph before this save is kept: %s", obstacle.message);
    if (save->before->origin == save->after->origin)
        notice_surprises(notices, volume_rules(volume), save->before->graph, save->after->graph);
    return true;
}

bool save_source(struct volume *volume, struct save *save, struct error *err)
{
    retain(save->basis);
    volume_admit_readers(volume);
    bool ok = keep_and_save(volume, save, err);
    volume_exclude_readers(volume);
    release(save->basis);
    return ok;
}

void save_tell_removal(const struct volume *volume, const char *path, const struct tally *tally,
                       const char *way_back, struct buffer *said)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s%s", path, path[0] ? ": " : "");
    if (tally_print_verb(&text, tally, TALLY_REMOVED)) {
        if (volume->options.lasting)
            buffer_printf(&text, "; `heliosfs %s` takes it back", way_back);
        else if (volume->options.backup)
            buffer_printf(&text, "; `heliosfs undo %s` takes it back", source_path(volume->source));
        else
            buffer_add_text(&text, "; with -o nobackup, nothing takes it back");
        if (buffer_text(&text))
            notice(&volume->options.notices, "%s", text.data);
        if (said)
            buffer_add(said, text.data, text.size);
    }
    buffer_free(&text);
}

static void tell_end_of_redo(struct volume *volume)
{
    size_t count = volume->history.redoable;
    if (count > 0 && volume->undone_copy.size > 0 && buffer_text(&volume->undone_copy))
        notice(
            &volume->options.notices,
            "%zu undone edit%s can no longer be redone; the graph as it was before the undo is %s",
            count, count == 1 ? "" : "s", volume->undone_copy.data);
}

/* A node with a new number has moved to another slot. nodes/ids adds and removes in no other way.
 */
static void count_as_renamed(struct tally *tally)
{
    if (tally->counts[TALLY_REMOVED][TALLY_NODES] == 1 &&
        tally->counts[TALLY_ADDED][TALLY_NODES] == 1)
        *tally = (struct tally){.counts[TALLY_RENAMED][TALLY_NODES] = 1};
}

static struct history_step *step_for(const struct volume *volume, const struct change *change,
                                     const struct save *save, struct error *err)
{
    const struct history_step *continued = history_continued(&volume->history, change->author);
    struct buffer path = {0};
    if (change->place)
        place_print(&path, change->place);
    struct history_step *step = NULL;
    if (buffer_text(&path) || error_memory(err))
        step = history_step_new(continued ? continued->other : save->before, save->after, path.data,
                                err);
    buffer_free(&path);
    if (step) {
        step->author = change->author;
        step->program = change->program;
        if (change->place && change->place->kind == PLACE_IDS)
            count_as_renamed(&step->tally);
    }
    return step;
}

bool save_as_step(struct volume *volume, const struct change *change, struct save *saving,
                  struct buffer *said, struct error *err)
{
    bool removes = false;
    struct history_step *step = NULL;
    retain(saving->basis);
    volume_admit_readers(volume);
    if (change->takes_back || save_removes(saving->before, saving->after, &removes, err))
        step = step_for(volume, change, saving, err);
    saving->shelf = removes ? save_shelf_for_removal(volume) : NO_SHELF;
    bool ok = step && keep_and_save(volume, saving, err);
    volume_exclude_readers(volume);
    release(saving->basis);
    if (!ok) {
        history_step_free(step);
        return false;
    }
    assert(!removes || volume->source_kept || !volume->options.backup); /* invariant 3 */
    if (removes)
        save_tell_removal(volume, step->path, &step->tally, "undo", said);
    tell_end_of_redo(volume);
    history_add(&volume->history, step, saving->after);
    return true;
}
