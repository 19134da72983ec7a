/*
 * Changing a volume: commits, undo and transactions.
 *
 * 1. Outside a transaction, `now` is what the source holds. It moves only after a save has
 *    succeeded, and all that could fail is done before that save.
 * 2. Inside one, commits move `now` alone. Its end either saves once or puts `now` back.
 * 3. No edit's save removes anything until the source has been kept in the state folder.
 */
#include "fs/process.h"
#include "fs/save_notices.h"
#include "fs/volume.h"

#include <errno.h>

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

static bool keep_source(struct volume *volume, const struct snapshot *before,
                        const struct snapshot *after, struct error *err)
{
    if (!volume->options.backup || volume->source_kept)
        return true;
    bool removes = before->origin != after->origin;
    if (!removes && !edit_removes(before->graph, after->graph, &removes, err))
        return false;
    if (!removes)
        return true;
    if (!volume->state_folder)
        *err = volume->no_folder;
    else
        volume->source_kept = state_folder_keep_source(volume->state_folder, volume->source, err);
    return volume->source_kept ||
           error_prefix(err, "cannot keep the source before removing from it (set XDG_STATE_HOME, "
                             "or mount with -o nobackup): ");
}

/* After a failed save it would be a second name of the source, and a step of undo that is none. */
static void drop_needless_copy(struct volume *volume)
{
    if (!volume->source_kept || source_changed(volume->source))
        return;
    state_folder_drop_kept(volume->state_folder, volume->source);
    volume->source_kept = false;
}

static void show(struct volume *volume, struct snapshot *snapshot, const struct container *basis)
{
    struct container *retained = retain(basis);
    release(volume->basis);
    volume->basis = retained;
    release(volume->now);
    volume->now = snapshot;
}

static bool save(struct volume *volume, const struct container *basis,
                 const struct snapshot *before, const struct snapshot *after, struct error *err)
{
    if (!source_save(volume->source, basis, after->graph, err))
        return false;
    volume->saves++;
    if (before->origin == after->origin)
        notice_surprises(&volume->options.notices, volume_rules(volume), before->graph,
                         after->graph);
    return true;
}

static bool save_as_step(struct volume *volume, const struct container *basis,
                         const struct snapshot *before, const struct snapshot *after,
                         uint64_t author, const char *what, struct error *err)
{
    bool was_kept = volume->source_kept;
    struct history_step *step = history_step_new(before, after, author, what, err);
    if (!step || !keep_source(volume, before, after, err) ||
        !save(volume, basis, before, after, err)) {
        history_step_free(step);
        if (!was_kept)
            drop_needless_copy(volume);
        return false;
    }
    history_add(&volume->history, step, after);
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
    struct buffer what = {0};
    buffer_add_text(&what, "the edit of ");
    place_print(&what, change->place);
    bool ok = (buffer_text(&what) || error_memory(err)) &&
              save_as_step(volume, basis, volume->now, after, change->author, what.data, err);
    buffer_free(&what);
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

bool volume_commit_chunk(struct volume *volume, const struct place *place, struct span content,
                         uint64_t author, struct error *err)
{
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
        ok =
            ok && ids_would_hold(volume, err) &&
            (edited = source_draft_chunk(volume->source, view.container, index, content, err)) &&
            volume_commit(volume, &(struct change){edited->graph, edited, place, author, {0}}, err);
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

/* There is no redo. An undo is how users get out of trouble, so it goes on without the copy. */
static bool set_aside_if_removing(struct volume *volume, const struct snapshot *after)
{
    struct error err = volume->no_folder;
    bool removes = after->origin != volume->now->origin;
    if (!volume->options.backup ||
        (!removes && edit_removes(volume->now->graph, after->graph, &removes, &err) && !removes))
        return false;
    if (volume->state_folder && state_folder_set_aside(volume->state_folder, volume->source,
                                                       &volume->options.notices, &err))
        return true;
    notice(&volume->options.notices, "no copy of what this undo removes is kept: %s", err.message);
    return false;
}

bool volume_undo(struct volume *volume, struct buffer *what, struct error *err)
{
    if (!volume_admits(volume, 0, err))
        return false;
    if (volume->transaction.serial != 0)
        return error_set(err, EBUSY, "`heliosfs run` is editing; wait for it to end");
    volume_refresh(volume);
    const struct history_step *step = TAILQ_FIRST(&volume->history.steps);
    if (!step)
        return error_set(err, ENOENT, "there is no edit to undo");
    struct snapshot *after = snapshot_again(volume, step->before, err);
    bool set_aside = after && set_aside_if_removing(volume, after);
    if (!after || !save(volume, basis_for(volume, after), volume->now, after, err)) {
        if (set_aside && !source_changed(volume->source))
            state_folder_drop_kept(volume->state_folder, volume->source);
        release(after);
        return false;
    }
    buffer_printf(what, "took back %s", step->what);
    history_drop_newest(&volume->history);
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

bool volume_finish(struct volume *volume, struct error *err)
{
    const struct transaction *transaction = &volume->transaction;
    bool ok = !transaction->refused || error_set(err, EINVAL, "an edit was refused");
    if (ok && transaction->start->graph != volume->now->graph &&
        !(ok = save_as_step(volume, volume->basis, transaction->start, volume->now, 0,
                            "the edits of one `heliosfs run`", err)))
        rescue_edits(volume, err);
    if (ok)
        end_transaction(volume, retain(volume->now));
    else
        volume_abandon(volume);
    return ok;
}
