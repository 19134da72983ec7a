/* `heliosfs run`: many edits that are saved at once, or not at all. */
#include "fs/volume/save.h"

#include <errno.h>

bool volume_admits(const struct volume *volume, pid_t thread, struct error *err)
{
    const struct transaction *transaction = &volume->transaction;
    if (!source_writable(volume->source))
        return source_format_saves(volume->source, err) &&
               error_set(err, EROFS, "the source is open read-only");
    if (transaction->serial != 0 && !process_descends_from(thread, transaction->owner))
        return error_set(err, EBUSY, "`heliosfs run` (process %d) is editing; wait for it to end",
                         transaction->owner);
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
    volume_show(volume, outcome, source_container(volume->source));
    release(volume->transaction.start);
    volume->transaction = (struct transaction){0};
}

void volume_abandon(struct volume *volume)
{
    struct snapshot *start = volume->transaction.start;
    struct error ignored;
    struct snapshot *again =
        start == volume->now ? NULL : volume_snapshot_again(volume, start, &ignored);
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
