/*
 * Open-file edits.
 *
 * A writer changes a draft, never the graph. Nothing tells us which close is a file's last, and
 * the release that follows it reports to nobody, so each flush has to decide what it has seen.
 *
 * Invariants
 * 1. The graph takes a draft's text whole or not at all, and only through volume_commit.
 * 2. The text is worked out against `base`, the graph at open. The difference from `committed`
 *    (or from `base`) is then made in the current graph; an overlap is refused. So a later commit
 *    replaces an earlier one, and what others changed meanwhile stays.
 * 3. Half a table is a valid table. A commit that removes anything, or that replaces a chunk,
 *    waits for the opener's last close, an fsync, a rename or the release.
 * 4. Text that more text could mend is refused only once nobody is left to write it.
 * 5. A refusal takes back all that the draft has committed, and keeps its text.
 * 6. A flush with nothing new commits nothing.
 * 7. A draft commits only in the transaction it was opened in, or outside any if that was so, and
 *    only while the source is the one that `base` came from.
 *
 * States
 *   clean    !dirty: as opened, committed, or refused as incomplete. A write makes it dirty.
 *   dirty    a flush commits it (to clean), leaves it for a later one, or refuses it.
 *   refused  refusal != 0: for good. Every later write fails, and joins the kept text.
 * A new attribute's draft is also `named`, so that it is seen, until it commits or is refused.
 * While it is empty or only appended to, too few lines are no refusal: it waits for the rest.
 */
#include "fs/open_edit.h"

#include "fs/process.h"
#include "fs/recent.h"
#include "fs/refusal.h"
#include "model/held_notices.h"

#include <errno.h>

/* How sure a flush is that the text is complete. */
enum moment {
    MIDWAY,        /* the opener still has the file open */
    OPENER_CLOSED, /* but a process that it started has not */
    FINISHED,
};

void open_edit_start(struct tree *tree, struct draft *draft, const struct place *place,
                     const struct snapshot *base, pid_t thread)
{
    struct pending_edit edit = {.place = place_canonical(place, base->graph),
                                .base = retain(base),
                                .like = retain(draft->edit.like),
                                .author = next_serial(),
                                .transaction = tree->volume->transaction.serial,
                                .opener = process_of(thread).id,
                                .last_writer = thread};
    draft_drop_edit(draft);
    draft->edit = edit;
    draft->edits = true;
    recent_forget_reads(tree, thread, &edit.place);
}

bool open_edit_load(struct tree *tree, struct draft *draft, struct error *err)
{
    struct buffer text = {0};
    bool ok = volume_print(tree->volume, &draft->edit.place, &text, err) &&
              draft_take_text(draft, &text, err);
    buffer_free(&text);
    if (ok)
        draft->edit.appended_to = draft->text.size;
    return ok;
}

static void stop_checking(struct pending_edit *edit)
{
    if (edit->checker)
        line_checker_free(edit->checker);
    edit->checker = NULL;
}

static bool target_of(const struct draft *draft, struct spelling *name, struct edit_target *target,
                      struct error *err)
{
    if (!place_edit_target(&draft->edit.place, draft->edit.base->graph, name, target, err))
        return false;
    target->like = draft->edit.like;
    return true;
}

/* Moves the graph from what the draft has committed to `edited`. */
static bool commit_graph(struct tree *tree, struct draft *draft, const struct graph *edited,
                         struct error *err)
{
    struct volume *volume = tree->volume;
    struct pending_edit *edit = &draft->edit;
    const struct graph *from = edit->committed ? edit->committed : edit->base->graph;
    if (edited == from)
        return true;
    struct graph *merged = edit_rebase(from, edited, volume->now->graph, volume_rules(volume), err);
    struct change change = {merged, NULL, &edit->place, edit->author, draft->modified};
    bool ok = merged && volume_commit(volume, &change, err);
    release(merged);
    if (ok) {
        release(edit->committed);
        edit->committed = edited == edit->base->graph ? NULL : retain(edited);
    }
    return ok;
}

static bool in_its_transaction(const struct tree *tree, const struct draft *draft)
{
    return draft->edit.transaction == tree->volume->transaction.serial;
}

static bool may_commit(const struct tree *tree, const struct draft *draft, struct error *err)
{
    if (!in_its_transaction(tree, draft))
        return error_set(err, EBUSY,
                         "a `heliosfs run` began or ended while this file was open; "
                         "write it again");
    if (draft->edit.base->origin != tree->volume->now->origin)
        return error_set(err, EBUSY,
                         "the source was changed by another program, or through a "
                         "chunk, while this file was open; write it again");
    return true;
}

static int refuse_draft(struct tree *tree, struct draft *draft, const struct error *reason)
{
    struct pending_edit *edit = &draft->edit;
    struct error ignored;
    bool taken_back = !edit->committed || (may_commit(tree, draft, &ignored) &&
                                           commit_graph(tree, draft, edit->base->graph, &ignored));
    struct place directory = place_parent(&edit->place);
    struct refusal refusal = {.directory = &directory,
                              .name = place_base_name(&edit->place),
                              .reason = reason,
                              .text = buffer_span(&draft->text),
                              .outsider = !in_its_transaction(tree, draft),
                              .partly_saved = !taken_back};
    release(edit->refused);
    int code = refuse(tree, &refusal, &edit->refused);
    edit->dirty = edit->shows_empty = false;
    if (!reason->incomplete)
        edit->refusal = code;
    draft_drop_name(&tree->named, draft);
    return code;
}

static bool check_lines(struct tree *tree, struct draft *draft, struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    /* What an append adds to may still move, so only its commit can judge it. */
    bool moved = edit->only_appends && edit->base != tree->volume->now;
    if (edit->unchecked || moved || edit->place.kind == PLACE_CHUNK)
        return true;
    struct spelling name;
    struct edit_target target;
    if (!edit->checker && (!target_of(draft, &name, &target, err) ||
                           !(edit->checker = line_checker_new(edit->base->graph, &target,
                                                              volume_rules(tree->volume), err))))
        return false;
    return line_checker_feed(edit->checker, buffer_span(&draft->text), err);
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
        stop_checking(edit);
        edit->unchecked = true;
        edit->only_appends = false;
    }
    edit->dirty = edit->written = true;
    edit->last_writer = thread;
    if (!draft_write(draft, offset, bytes, &err) || !check_lines(tree, draft, &err))
        return refuse_draft(tree, draft, &err);
    return 0;
}

int open_edit_truncate(struct tree *tree, struct draft *draft, uint64_t size)
{
    struct pending_edit *edit = &draft->edit;
    struct error err;
    if (edit->refusal != 0)
        return edit->refusal;
    if (!draft_resize(draft, size, &err))
        return draft->edits ? refuse_draft(tree, draft, &err) : refuse_scratch(tree, draft, &err);
    if (draft->edits) {
        stop_checking(edit);
        edit->unchecked = size > 0;
        edit->shows_empty |= size == 0;
        edit->only_appends = false;
        edit->dirty = true;
    }
    return 0;
}

/* An append goes after what others have added since the file was opened, as on any filesystem. */
static bool catch_up_append(struct tree *tree, struct draft *draft, struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    if (!edit->only_appends || draft->named || edit->committed || edit->base == tree->volume->now)
        return true;
    struct buffer old = draft->text;
    size_t start = edit->appended_to;
    draft->text = (struct buffer){0};
    if (!open_edit_load(tree, draft, err)) {
        draft->text = old;
        return false;
    }
    stop_checking(edit);
    release(edit->base);
    edit->base = retain(tree->volume->now);
    bool ok = old.size == start ||
              draft_write(draft, draft->text.size, span_after(buffer_span(&old), start), err);
    buffer_free(&old);
    return ok;
}

static struct graph *edited_graph(struct tree *tree, const struct draft *draft,
                                  const struct notices *notices, struct error *err)
{
    const struct pending_edit *edit = &draft->edit;
    struct span text = buffer_span(&draft->text);
    struct spelling name;
    struct edit_target target;
    if (!target_of(draft, &name, &target, err))
        return NULL;
    target.notices = notices;
    if (!target.like && edit->place.kind == PLACE_ATTRIBUTE &&
        !place_attribute(&edit->place, edit->base->graph))
        target.like = recent_read_copied(tree, edit->last_writer, text);
    const struct rules *rules = volume_rules(tree->volume);
    const struct graph *base = edit->base->graph;
    return rules_complete(rules, base, edit_text(base, &target, text, rules, err), err);
}

static bool commit_chunk(struct tree *tree, struct draft *draft, struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    if (edit->base->graph != tree->volume->now->graph)
        return error_set(err, EBUSY,
                         "the graph was edited while this chunk was open; "
                         "read it again");
    if (!volume_commit_chunk(tree->volume, &edit->place, buffer_span(&draft->text), edit->author,
                             err))
        return false;
    release(edit->base);
    edit->base = retain(tree->volume->now);
    return true;
}

/* Sets `waits` instead where invariant 3 says so. */
static bool commit_text(struct tree *tree, struct draft *draft, enum moment moment, bool *waits,
                        struct error *err)
{
    volume_refresh(tree->volume);
    if (!catch_up_append(tree, draft, err) || !may_commit(tree, draft, err))
        return false;
    if (draft->edit.place.kind == PLACE_CHUNK) {
        *waits = moment == MIDWAY;
        return *waits || commit_chunk(tree, draft, err);
    }
    struct held_notices held = {0};
    struct graph *edited = edited_graph(tree, draft, held_notices_open(&held), err);
    bool ok = edited &&
              (moment != MIDWAY || edit_removes(draft->edit.base->graph, edited, waits, err)) &&
              (*waits || commit_graph(tree, draft, edited, err));
    held_notices_release(&held, ok && !*waits ? &tree->volume->options.notices : NULL);
    release(edited);
    return ok;
}

/* `touch attrs/new` and `echo 1 >> attrs/new` are steps towards an attribute, not mistakes. */
static bool is_growing(const struct draft *draft)
{
    return draft->named && !draft->edit.committed &&
           (draft->text.size == 0 || draft->edit.only_appends);
}

static int settle(struct tree *tree, struct draft *draft, enum moment moment)
{
    struct pending_edit *edit = &draft->edit;
    struct error err;
    bool waits = false;
    if (commit_text(tree, draft, moment, &waits, &err)) {
        if (!waits) {
            edit->dirty = edit->shows_empty = false;
            draft_drop_name(&tree->named, draft);
        }
        return 0;
    }
    if (err.code == EINVAL && moment != FINISHED)
        return 0; /* even the last line may be half of one */
    if (err.incomplete && is_growing(draft)) {
        edit->dirty = edit->shows_empty = false;
        return 0;
    }
    return refuse_draft(tree, draft, &err);
}

int open_edit_finish(struct tree *tree, struct draft *draft)
{
    if (!draft->edits || !draft->edit.dirty)
        return draft->edit.refusal;
    return settle(tree, draft, FINISHED);
}

/* A command may end before its release has reached us, or leave a writer behind. */
static void finish_with_transaction(struct tree *tree, struct draft *draft)
{
    struct error err;
    if (!draft->edit.dirty ||
        !process_descendant_writes(tree->volume->transaction.owner, draft->inode)) {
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
        if (draft->edits && in_its_transaction(tree, draft))
            finish_with_transaction(tree, draft);
    /* One is enough to spoil the transaction, and refusing it changes the list. */
    struct draft *draft = TAILQ_FIRST(&tree->named.by_age);
    while (draft && !(draft->edits && in_its_transaction(tree, draft) && draft->text.size > 0))
        draft = TAILQ_NEXT(draft, named_link);
    if (!retain(draft))
        return;
    struct error err;
    error_set(&err, EINVAL, "it still had too few lines when the command ended");
    refuse_draft(tree, draft, &err);
    release(draft);
}

/* The opener's descriptors on this file that belong to other opens. */
static int other_opens(const struct tree *tree, const struct draft *draft)
{
    int count = 0;
    for (const struct draft *other = LIST_FIRST(&tree->open_drafts); other;
         other = LIST_NEXT(other, open_link))
        if (other->inode == draft->inode && other->edit.opener == draft->edit.opener)
            count += (int)other->writers;
    return count - 1;
}

/* The descriptor being closed has already left its process's table. */
static enum moment moment_of(const struct tree *tree, const struct draft *draft,
                             const struct process *closer)
{
    const struct pending_edit *edit = &draft->edit;
    int held = process_writers(edit->opener, draft->inode);
    if (held < 0)
        return closer->id == edit->opener && edit->written ? FINISHED : MIDWAY;
    if (held > (closer->id == edit->opener ? other_opens(tree, draft) : 0))
        return MIDWAY;
    if (closer->id != edit->opener && (process_writers(closer->id, draft->inode) > 0 ||
                                       process_writers(closer->parent, draft->inode) > 0))
        return MIDWAY;
    return process_descendant_writes(edit->opener, draft->inode) ? OPENER_CLOSED : FINISHED;
}

/* A writer that is killed closes its files like any other, but what it wrote is cut short. */
static bool was_killed_writing(const struct draft *draft, const struct process *closer,
                               pid_t thread, struct error *err)
{
    bool wrote = closer->id == draft->edit.opener || thread == draft->edit.last_writer;
    int signal_number = wrote ? process_fatal_signal(closer) : 0;
    if (signal_number == 0)
        return false;
    error_set(err, EINTR, "its writer was ended by signal %d before it had finished",
              signal_number);
    return true;
}

int open_edit_flush(struct tree *tree, struct draft *draft, pid_t thread)
{
    struct pending_edit *edit = &draft->edit;
    if (!draft->edits || (!edit->dirty && edit->refusal == 0))
        return 0;
    struct process closer = process_of(thread);
    if (edit->refusal != 0)
        return closer.id == edit->opener ? edit->refusal : 0;
    struct error err;
    if (was_killed_writing(draft, &closer, thread, &err))
        return refuse_draft(tree, draft, &err);
    enum moment moment = moment_of(tree, draft, &closer);
    if (moment != FINISHED && !edit->written)
        return 0; /* shells close a descriptor between truncating and writing */
    return settle(tree, draft, moment);
}
