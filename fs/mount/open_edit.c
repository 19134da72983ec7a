/*
 * Open-file edits: what each write and close does with a draft.
 *
 * A writer changes a draft, never the graph. The release that follows a file's last close reports
 * to nobody, so each close has to decide whether to save. writers.c tells it how far they are.
 *
 * Invariants
 * 1. The graph takes a draft's text whole or not at all, and only through volume_commit. An
 *    append counts as whole up to its last line end (append_log.h).
 * 2. The text is worked out against `base`, the graph at open. The difference from `committed`
 *    (or from `base`) is then made in the current graph; an overlap is refused. So a later commit
 *    replaces an earlier one, and what others changed meanwhile stays.
 * 3. Half a table is a valid table. A commit that removes anything, or that replaces a chunk,
 *    waits until its writers are no longer WRITING, or for an fsync, a rename or the release. It
 *    is refused if there is reason to doubt them.
 * 4. Text that more text could mend is refused only once its writers have FINISHED.
 * 5. A refusal takes back all that the draft has committed, and keeps its text. When a writer is
 *    cut short, appended lines that had been confirmed stay.
 * 6. A close with nothing new commits nothing.
 * 7. A draft commits only in the transaction it was opened in, or outside any if that was so, and
 *    only while the source is the one that `base` came from.
 *
 * States
 *   clean    !dirty: as opened, committed, or refused as incomplete. A write makes it dirty.
 *   dirty    a close commits it (to clean), leaves it for a later one, or refuses it.
 *   refused  refusal != 0: for good. Every later write fails, and joins the kept text.
 * A new attribute's draft is also `named`, so that it is seen, until it commits or is refused.
 * While it is empty or only appended to, too few lines are no refusal: it waits for the rest.
 */
#include "fs/mount/open_edit.h"

#include "fs/mount/draft_commit.h"
#include "fs/mount/recent.h"
#include "fs/mount/refusal.h"

#include <assert.h>
#include <errno.h>

void open_edit_start(struct tree *tree, struct draft *draft, const struct place *place,
                     const struct snapshot *base, pid_t thread)
{
    struct pending_edit edit = {.place = place_canonical(place, base->graph),
                                .base = retain(base),
                                .like = retain(draft->edit.like),
                                .author = next_serial(),
                                .transaction = tree->volume->transaction.serial};
    retain(edit.place.root);
    writers_start(&edit.writers, thread, draft->inode);
    draft_drop_edit(draft);
    draft->edit = edit;
    draft->edits = true;
    recent_forget_reads(tree, thread, &edit.place);
}

/* The whole file, so that it can be mended and written back; or else all that was appended. */
static struct span refused_text(struct tree *tree, struct draft *draft)
{
    struct error ignored;
    if (append_log_may_load_omitted(draft))
        (void)!append_log_load_omitted(tree->volume, draft, &ignored);
    struct buffer *earlier = &draft->edit.log.earlier;
    if (earlier->size == 0)
        return buffer_span(&draft->text);
    buffer_add(earlier, draft->text.data, draft->text.size);
    return buffer_span(earlier->failed ? &draft->text : earlier);
}

static int refuse_draft(struct tree *tree, struct draft *draft, struct error *reason)
{
    struct pending_edit *edit = &draft->edit;
    struct span text = refused_text(tree, draft);
    struct place directory = place_parent(&edit->place);
    bool cut_short = reason->code == ECANCELED && edit->only_appends;
    struct refusal refusal = {.directory = &directory,
                              .name = place_base_name(&edit->place),
                              .reason = reason,
                              .text = text,
                              .appended = edit->log.omits_old,
                              .outsider = !draft_in_its_transaction(tree, draft),
                              .partly_saved = !draft_take_back(tree, draft, !cut_short)};
    release(edit->refused);
    int code = refuse(tree, &refusal, &edit->refused);
    buffer_free(&edit->log.earlier);
    edit->dirty = edit->shows_empty = false;
    if (!reason->incomplete || edit->only_appends)
        edit->refusal = code;
    draft_drop_name(&tree->named, draft);
    return code;
}

/* A scratch file keeps its text, and its writer gets the errno. */
static int refuse_scratch(struct tree *tree, const struct draft *draft, const struct error *reason)
{
    struct refusal refusal = {.directory = &draft->directory,
                              .name = draft->name.text,
                              .reason = reason,
                              .outsider = is_outsider(tree, draft->creator)};
    return refuse(tree, &refusal, NULL);
}

/* The text is no longer the old one with lines added. */
static void stop_appending(struct draft *draft)
{
    draft_stop_checking(draft);
    draft->edit.only_appends = draft->edit.writers.last_is_listed = false;
}

static bool add_text(struct draft *draft, uint64_t offset, struct span bytes, pid_t thread,
                     struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    pid_t previous = edit->writers.last.id;
    if (!writers_note_write(&edit->writers, thread, edit->only_appends, err))
        return false;
    if (!edit->only_appends)
        return draft_write(draft, offset, bytes, err);
    pid_t next = edit->writers.last.id;
    return (next == previous || append_log_switch_writer(draft, previous, next, err)) &&
           draft_write(draft, draft->text.size, bytes, err);
}

int open_edit_write(struct tree *tree, struct draft *draft, uint64_t offset, struct span bytes,
                    pid_t thread)
{
    struct pending_edit *edit = &draft->edit;
    struct error err;
    if (!draft->edits)
        return draft_write(draft, offset, bytes, &err) ? 0 : refuse_scratch(tree, draft, &err);
    if (edit->refusal != 0) {
        struct draft *kept = edit->refused;
        if (kept && !draft_write(kept, kept->text.size, bytes, &err))
            return err.code;
        return edit->refusal;
    }
    if (offset != draft->text.size) {
        stop_appending(draft);
        edit->unchecked = true;
    }
    edit->dirty = true;
    edit->vouched = false;
    if (!add_text(draft, offset, bytes, thread, &err) || !draft_check_lines(tree, draft, &err))
        return refuse_draft(tree, draft, &err);
    return 0;
}

int open_edit_truncate(struct tree *tree, struct draft *draft, uint64_t size)
{
    struct pending_edit *edit = &draft->edit;
    struct error err;
    if (edit->refusal != 0)
        return edit->refusal;
    if (!append_log_load_omitted(tree->volume, draft, &err) || !draft_resize(draft, size, &err))
        return draft->edits ? refuse_draft(tree, draft, &err) : refuse_scratch(tree, draft, &err);
    if (!draft->edits)
        return 0;
    stop_appending(draft);
    edit->unchecked = size > 0;
    edit->keeps_old_text &= size > 0;
    edit->shows_empty |= size == 0 && !place_is(&edit->place, READS_EMPTY);
    edit->dirty = true;
    edit->vouched = false;
    if (size == 0)
        held_refusal_withdraw(tree, &edit->place, edit->writers.opener);
    return 0;
}

/* `touch attrs/new` and `echo 1 >> attrs/new` are steps towards an attribute, not mistakes. */
static bool is_growing(const struct draft *draft)
{
    return draft->named && !draft->edit.committed &&
           (draft->text.size == 0 || draft->edit.only_appends);
}

/* `may_reopen`: the opener has closed the file and lives on. */
static int settle(struct tree *tree, struct draft *draft, enum writing state, bool may_reopen)
{
    struct pending_edit *edit = &draft->edit;
    struct error err;
    assert(state != CUT_SHORT); /* invariant 1 */
    if (draft_commit(tree, draft, state, &err))
        return 0;
    /* Even the last line may be half of one. A whole line that is bad is refused at once. */
    if (err.code == EINVAL && state != FINISHED)
        return draft_check_lines(tree, draft, &err) ? 0 : refuse_draft(tree, draft, &err);
    bool only_emptied = draft->text.size == 0 && !edit->writers.written && !edit->committed;
    bool growing = err.incomplete && is_growing(draft);
    if (growing || (err.incomplete && only_emptied && may_reopen &&
                    held_refusal_add(tree, &edit->place, edit->writers.opener, &err))) {
        edit->dirty = edit->shows_empty = false;
        return growing ? 0 : err.code;
    }
    return refuse_draft(tree, draft, &err);
}

static int vouch(struct tree *tree, struct draft *draft, enum writing state)
{
    struct pending_edit *edit = &draft->edit;
    int result = edit->dirty ? settle(tree, draft, state, false) : edit->refusal;
    if (result == 0 && draft->edits) {
        edit->vouched = !edit->dirty;
        append_log_confirm(&edit->log);
    }
    return result;
}

int open_edit_finish(struct tree *tree, struct draft *draft)
{
    return vouch(tree, draft, FINISHED);
}

int open_edit_sync(struct tree *tree, struct draft *draft)
{
    /* An append's half line would be saved for good, so it waits for the rest. */
    bool half_line = draft->edit.only_appends && !draft->named &&
                     append_log_whole_lines(draft).size < draft->text.size;
    return vouch(tree, draft, half_line ? HANDED_ON : FINISHED);
}

/* A command may end before its release has reached us, or leave a writer behind. */
static void finish_with_transaction(struct tree *tree, struct draft *draft)
{
    struct error err;
    if (!draft->edit.dirty ||
        !writers_descend_from(&draft->edit.writers, tree->volume->transaction.owner)) {
        open_edit_finish(tree, draft);
        return;
    }
    error_set(&err, EBUSY,
              "it was still being written when the command ended; `wait` for its writer");
    refuse_draft(tree, draft, &err);
}

void open_edit_end_transaction(struct tree *tree)
{
    for (struct draft *draft = LIST_FIRST(&tree->open_drafts); draft;
         draft = LIST_NEXT(draft, open_link))
        if (draft->edits && draft_in_its_transaction(tree, draft))
            finish_with_transaction(tree, draft);
    /* One is enough to spoil the transaction, and refusing it changes the list. */
    struct draft *draft = TAILQ_FIRST(&tree->named.by_age);
    while (draft &&
           !(draft->edits && draft_in_its_transaction(tree, draft) && draft->text.size > 0))
        draft = TAILQ_NEXT(draft, named_link);
    if (!retain(draft))
        return;
    struct error err;
    error_set(&err, EINVAL, "it still had too few lines when the command ended");
    refuse_draft(tree, draft, &err);
    release(draft);
}

struct open_file {
    const struct tree *tree;
    const struct draft *draft;
};

/* /proc shows every open of one file alike. A release may lag, so ended ones do not count. */
static int other_opens(const void *context, pid_t process)
{
    const struct open_file *own = context;
    int count = 0;
    for (const struct draft *other = LIST_FIRST(&own->tree->open_drafts); other;
         other = LIST_NEXT(other, open_link)) {
        const struct writers *writers = &other->edit.writers;
        count += other != own->draft && other->inode == own->draft->inode && !writers->ended &&
                 (writers->opener == process || writers_is_midway(writers, process));
    }
    return count;
}

/* A half line that was set aside is all that its writer will write. */
static bool resume_half_line(struct draft *draft, const struct closing *closing, struct error *err)
{
    if (!closing->appends || !append_log_has_half_line(&draft->edit.log, closing->process.id))
        return true;
    draft->edit.dirty = true;
    return add_text(draft, 0, (struct span){0}, closing->thread, err);
}

static void notice_failed_writer(const struct tree *tree, const struct draft *draft)
{
    struct buffer path = {0};
    place_print(&path, &draft->edit.place);
    notice(&tree->volume->options.notices,
           "%s: its writer failed with status %d, so the text may be cut short; it removed nothing "
           "and was saved, and `heliosfs undo` takes it back",
           buffer_text(&path) ? path.data : "a file", draft->edit.writers.failed_with);
    buffer_free(&path);
}

int open_edit_flush(struct tree *tree, struct draft *draft, pid_t thread)
{
    struct pending_edit *edit = &draft->edit;
    if (!draft->edits)
        return 0;
    struct closing closing = {.thread = thread,
                              .process = process_of(thread),
                              .appends = edit->only_appends,
                              .other_opens = other_opens,
                              .context = &(struct open_file){tree, draft}};
    struct error err;
    if (edit->refusal == 0 && !resume_half_line(draft, &closing, &err))
        return refuse_draft(tree, draft, &err);
    closing.half_line = draft->text.size > 0 && draft->text.data[draft->text.size - 1] != '\n';
    int failed_before = edit->writers.failed_with;
    enum writing state = writers_note_close(&edit->writers, &closing, &err);
    bool by_opener = closing.process.id == edit->writers.opener;
    if (edit->refusal != 0)
        return by_opener ? edit->refusal : 0;
    bool at_stake = edit->only_appends ? edit->committed != NULL : edit->writers.written;
    if (state == CUT_SHORT)
        return edit->dirty || (at_stake && !edit->vouched) ? refuse_draft(tree, draft, &err) : 0;
    /* Shells close a descriptor between truncating and writing. */
    int result = edit->dirty && (state == FINISHED || edit->writers.written)
                     ? settle(tree, draft, state, by_opener && !closing.process.exiting)
                     : 0;
    if (result == 0 && writers_all_confirmed(&edit->writers))
        append_log_confirm(&edit->log);
    if (result == 0 && edit->writers.failed_with != failed_before && edit->committed &&
        !edit->dirty)
        notice_failed_writer(tree, draft);
    return result;
}
