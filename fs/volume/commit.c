/*
 * Changing a volume: commits, undo, redo and transactions.
 *
 * 1. Outside a transaction, `now` is what the source holds. It moves only after a save has
 *    succeeded, and all that could fail is done before that save.
 * 2. Inside one, commits move `now` alone. Its end either saves once or puts `now` back.
 * 3. The first save that removes anything fails unless the source has been kept in the state
 *    folder. Later ones, and undo, keep it if they can, and say so if they cannot.
 * 4. A save that removes anything says how much, and how to take it back.
 */
#include "fs/callers/process.h"
#include "fs/volume/save_notices.h"
#include "fs/volume/volume.h"

#include <errno.h>
#include <inttypes.h>

bool volume_admits(const struct volume *volume, pid_t thread, struct error *err)
{
    const struct transaction *transaction = &volume->transaction;
    if (!source_writable(volume->source))
        return error_set(err, EROFS, "the source is open read-only");
    if (transaction->serial != 0 && !process_descends_from(thread, transaction->owner))
        return error_set(err, EBUSY, "`heliosfs run` (process %d) is editing; wait for it to end",
                         transaction->owner);
    return true;
}

static bool save_removes(const struct snapshot *before, const struct snapshot *after, bool *removes,
                         struct error *err)
{
    *removes = before->origin != after->origin;
    return *removes || edit_removes(before->graph, after->graph, removes, err);
}

/* Where to keep the source before a removal. A directory is a real copy, so it is kept only once.
 */
static enum shelf shelf_for_removal(const struct volume *volume)
{
    if (!volume->source_kept)
        return SHELF_KEPT;
    const struct file *file = source_file(volume->source);
    return file && file->size <= STATE_BYTES_MAX ? SHELF_VERSIONS : NO_SHELF;
}

static void show(struct volume *volume, struct snapshot *snapshot, const struct container *basis)
{
    struct container *retained = retain(basis);
    release(volume->basis);
    volume->basis = retained;
    release(volume->now);
    volume->now = snapshot;
}

struct save {
    const struct container *basis;
    const struct snapshot *before;
    const struct snapshot *after;
    enum shelf shelf; /* to keep the source on first */
    bool kept;        /* set by save() */
};

static bool save(struct volume *volume, struct save *save, struct error *err)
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

/* Also adds the words to `said`, unless that is NULL. */
static void tell_removal(const struct volume *volume, const char *path, const struct tally *tally,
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
    }
    return step;
}

static bool save_as_step(struct volume *volume, const struct change *change, struct save *saving,
                         struct buffer *said, struct error *err)
{
    bool removes = false;
    if (!change->takes_back && !save_removes(saving->before, saving->after, &removes, err))
        return false;
    saving->shelf = removes ? shelf_for_removal(volume) : NO_SHELF;
    struct history_step *step = step_for(volume, change, saving, err);
    if (!step || !save(volume, saving, err)) {
        history_step_free(step);
        return false;
    }
    if (removes)
        tell_removal(volume, step->path, &step->tally, "undo", said);
    tell_end_of_redo(volume);
    history_add(&volume->history, step, saving->after);
    return true;
}

bool volume_commit(struct volume *volume, const struct change *change, struct error *err)
{
    if (change->graph == volume->now->graph)
        return true;
    const struct container *basis = change->basis ? change->basis : volume->basis;
    struct timespec time = change->time.tv_sec != 0 ? change->time : time_now();
    struct graph *graph =
        rules_complete(volume_rules(volume), volume->now->graph, retain(change->graph), err);
    graph = rules_follow(volume_rules(volume), volume->now->graph, graph, (struct slot_moves){0},
                         &volume->options.notices, err);
    struct snapshot *after =
        graph ? snapshot_new(graph, basis, time_after(time, volume->now->time), err) : NULL;
    release(graph);
    if (!after)
        return false;
    if (volume->transaction.serial != 0) {
        show(volume, after, basis);
        return true;
    }
    struct save saving = {.basis = basis, .before = volume->now, .after = after};
    bool ok = save_as_step(volume, change, &saving, NULL, err);
    if (ok)
        show(volume, after, source_container(volume->source));
    else
        release(after);
    return ok;
}

/* A chunk's edit is read back from the file, where such a format has already closed the gaps. */
static bool ids_would_hold(const struct volume *volume, struct error *err)
{
    const struct elements *scopes = volume->now->graph->scopes;
    if (volume_rules(volume)->renumbers &&
        (elements_have_gaps(&scopes[SCOPE_NODES]) || elements_have_gaps(&scopes[SCOPE_EDGES])))
        return error_set(err, EINVAL,
                         "the file's ids differ from the mount's since a removal; mount it again "
                         "to edit a chunk");
    return true;
}

bool volume_commit_chunk(struct volume *volume, const struct change *change, struct span content,
                         struct error *err)
{
    const struct place *place = change->place;
    struct view view;
    struct rendition *current = NULL;
    struct container *edited = NULL;
    bool ok = volume_view(volume, place, &view, err) && place_exists(place, &view, err) &&
              (current = rendition_new(place, &view, err));
    if (ok && !rendition_reads_as(current, content)) {
        size_t index = (size_t)(place_chunk(place, view.container) - view.container->chunks);
        if (content.size == 0) {
            ok =
                error_set(err, EINVAL, "emptying a chunk is refused, as it is usually an accident");
            err->incomplete = true;
        }
        ok = ok && ids_would_hold(volume, err) &&
             (edited = source_draft_chunk(volume->source, view.container, index, content, err));
    }
    if (edited) {
        struct change whole = *change;
        whole.graph = edited->graph;
        whole.basis = edited;
        ok = volume_commit(volume, &whole, err);
    }
    release(edited);
    release(current);
    view_release(&view);
    return ok;
}

/* The container from which a save of an earlier snapshot copies most, and most exactly. */
static const struct container *basis_for(const struct volume *volume,
                                         const struct snapshot *snapshot)
{
    const struct container *saved = source_container(volume->source);
    if (saved->graph == snapshot->graph)
        return saved;
    bool related = container_origin(saved) == snapshot->origin;
    return related && snapshot->graph != snapshot->origin->graph ? saved : snapshot->origin;
}

static struct snapshot *snapshot_again(const struct volume *volume, const struct snapshot *earlier,
                                       struct error *err)
{
    return snapshot_new(earlier->graph, earlier->origin, time_after(time_now(), volume->now->time),
                        err);
}

static bool within_reach(const struct history *history, int64_t steps, struct error *err)
{
    const char *verb = steps < 0 ? "undo" : "redo";
    size_t reach = steps < 0 ? history->undoable : history->redoable;
    if (reach == 0)
        return error_set(err, ENOENT, "there is no edit to %s", verb);
    return (steps != 0 && steps >= -(int64_t)reach && steps <= (int64_t)reach) ||
           error_set(err, ENOENT, "there %s only %zu edit%s to %s; `heliosfs log` lists them",
                     reach == 1 ? "is" : "are", reach, reach == 1 ? "" : "s", verb);
}

/* An undo keeps all that redo could bring back, since a new edit or an unmount ends redo. */
static enum shelf shelf_for_travel(const struct volume *volume, int64_t steps, bool removes)
{
    if (steps > 0)
        return removes ? shelf_for_removal(volume) : NO_SHELF;
    return removes || volume->history.redoable == 0 ? SHELF_REPLACED : NO_SHELF;
}

static void tell_travel(struct volume *volume, int64_t steps, const struct save *saved,
                        bool removes, struct buffer *said)
{
    const struct history_step *last = history_reach(&volume->history, steps);
    buffer_add_text(said, steps < 0 ? "took back " : "redid ");
    if (imaxabs(steps) > 1)
        buffer_printf(said, "%jd edits", imaxabs(steps));
    else if (last->path[0])
        buffer_printf(said, "the edit of %s", last->path);
    else
        buffer_add_text(said, "the edits of one `heliosfs run`");
    struct buffer copy = {0};
    if (saved->kept)
        state_folder_print_last(volume->state_folder, &copy);
    if (removes) {
        struct tally tally = tally_edit(saved->before->graph, saved->after->graph);
        tell_removal(volume, steps < 0 ? "undo" : "redo", &tally, steps < 0 ? "redo" : "undo",
                     NULL);
    }
    if (steps < 0 && removes && saved->kept && buffer_text(&copy))
        notice(&volume->options.notices, "the graph as it was before this undo is now %s",
               copy.data);
    if (volume->history.redoable == 0) {
        buffer_free(&volume->undone_copy);
        volume->undone_copy = copy;
    } else {
        buffer_free(&copy);
    }
}

bool volume_travel(struct volume *volume, int64_t steps, struct buffer *said, struct error *err)
{
    if (!volume_admits(volume, 0, err))
        return false;
    if (volume->transaction.serial != 0)
        return error_set(err, EBUSY, "`heliosfs run` is editing; wait for it to end");
    volume_refresh(volume);
    if (!within_reach(&volume->history, steps, err))
        return false;
    struct snapshot *after =
        snapshot_again(volume, history_reach(&volume->history, steps)->other, err);
    if (!after)
        return false;
    /* Undo is how users get out of trouble, so a graph that cannot be compared does not stop it. */
    bool removes;
    if (!save_removes(volume->now, after, &removes, err))
        removes = true;
    struct save saving = {.basis = basis_for(volume, after),
                          .before = volume->now,
                          .after = after,
                          .shelf = shelf_for_travel(volume, steps, removes)};
    if (!save(volume, &saving, err)) {
        release(after);
        return false;
    }
    tell_travel(volume, steps, &saving, removes, said);
    history_travel(&volume->history, steps, volume->now);
    show(volume, after, source_container(volume->source));
    return true;
}

bool volume_begin(struct volume *volume, pid_t owner, struct error *err)
{
    if (!volume_admits(volume, owner, err))
        return false;
    if (volume->transaction.serial != 0)
        return error_set(err, EBUSY, "already inside `heliosfs run`; run the command directly");
    volume_refresh(volume);
    volume->transaction =
        (struct transaction){.serial = next_serial(), .owner = owner, .start = retain(volume->now)};
    return true;
}

static void end_transaction(struct volume *volume, struct snapshot *outcome)
{
    show(volume, outcome, source_container(volume->source));
    release(volume->transaction.start);
    volume->transaction = (struct transaction){0};
}

void volume_abandon(struct volume *volume)
{
    struct snapshot *start = volume->transaction.start;
    struct error ignored;
    struct snapshot *again = start == volume->now ? NULL : snapshot_again(volume, start, &ignored);
    end_transaction(volume, again ? again : retain(start));
}

/* Each of these edits was accepted, and they may be an afternoon's work. */
static void rescue_edits(struct volume *volume, struct error *err)
{
    struct buffer path = {0};
    struct error cause = *err;
    struct error ignored;
    if (volume->state_folder &&
        state_folder_rescue_graph(volume->state_folder, volume->basis->format, volume->now->graph,
                                  &path, &ignored))
        error_set(err, cause.code, "%s; the edited graph is in %s", cause.message, path.data);
    buffer_free(&path);
}

bool volume_finish(struct volume *volume, struct buffer *said, struct error *err)
{
    const struct transaction *transaction = &volume->transaction;
    bool ok = !transaction->refused || error_set(err, EINVAL, "an edit was refused");
    struct save saving = {
        .basis = volume->basis, .before = transaction->start, .after = volume->now};
    if (ok && transaction->start->graph != volume->now->graph &&
        !(ok = save_as_step(volume, &(struct change){.program = {"heliosfs run"}}, &saving, said,
                            err)))
        rescue_edits(volume, err);
    if (ok)
        end_transaction(volume, retain(volume->now));
    else
        volume_abandon(volume);
    return ok;
}
