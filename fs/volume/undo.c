/* Undo and redo: saving the graph as it was some edits ago, or as it will be again. */
#include "fs/volume/save.h"

#include <errno.h>
#include <inttypes.h>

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
        return removes ? save_shelf_for_removal(volume) : NO_SHELF;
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
        save_tell_removal(volume, steps < 0 ? "undo" : "redo", &tally, steps < 0 ? "redo" : "undo",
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
        volume_snapshot_again(volume, history_reach(&volume->history, steps)->other, err);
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
    if (!save_source(volume, &saving, err)) {
        release(after);
        return false;
    }
    tell_travel(volume, steps, &saving, removes, said);
    history_travel(&volume->history, steps, volume->now);
    volume_show(volume, after, source_container(volume->source));
    return true;
}
