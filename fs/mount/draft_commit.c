#include "fs/mount/draft_commit.h"

#include "formats/parquet_update.h"
#include "fs/content/unchanged_rows.h"
#include "fs/mount/recent.h"
#include "fs/mount/view_reads.h"
#include "model/base/held_notices.h"
#include "model/view/edit.h"

#include <assert.h>
#include <errno.h>

bool draft_in_its_transaction(const struct tree *tree, const struct draft *draft)
{
    return draft->edit.transaction == tree->volume->transaction.serial;
}

static bool may_commit(const struct tree *tree, const struct draft *draft, struct error *err)
{
    if (!draft_in_its_transaction(tree, draft))
        return error_set(err, EBUSY,
                         "a `heliosfs run` began or ended while this file was open; "
                         "write it again");
    if (draft->edit.base->origin != tree->volume->now->origin)
        return error_set(err, EBUSY,
                         "the source was changed by another program, or through a "
                         "chunk, while this file was open; write it again");
    return true;
}

/* The view of its base that the draft's text is for. A new reference. */
static struct view *target_of(struct tree *tree, const struct draft *draft, struct spelling *name,
                              struct edit_target *target, struct error *err)
{
    struct view *view = volume_view(tree->volume, &draft->edit.place, draft->edit.base, err);
    if (view && place_edit_target(&draft->edit.place, view->graph, name, target, err)) {
        target->like = draft->edit.like;
        target->appended = draft->edit.log.omits_old;
        return view;
    }
    release(view);
    return NULL;
}

static bool holds_parquet(const struct draft *draft)
{
    return draft->edit.place.kind == PLACE_UPDATE && is_parquet_update(buffer_span(&draft->text));
}

static bool start_checker(struct tree *tree, struct draft *draft, struct error *err)
{
    struct spelling name;
    struct edit_target target;
    struct view *view = target_of(tree, draft, &name, &target, err);
    if (view)
        draft->edit.checker = view_line_checker(view, &target, volume_rules(tree->volume), err);
    release(view);
    return draft->edit.checker;
}

bool draft_check_lines(struct tree *tree, struct draft *draft, struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    /* What an append adds to has moved, so only its commit can judge it. */
    bool moved = edit->only_appends && edit->base != tree->volume->now;
    if (edit->unchecked || moved || edit->place.kind == PLACE_CHUNK || holds_parquet(draft))
        return true;
    if (!edit->checker && !start_checker(tree, draft, err))
        return false;
    struct span text =
        edit->only_appends ? append_log_whole_lines(draft) : buffer_span(&draft->text);
    volume_admit_readers(tree->volume);
    bool ok = line_checker_feed(edit->checker, text, err);
    volume_exclude_readers(tree->volume);
    return ok;
}

static struct change change_by(const struct draft *draft, const struct graph *graph)
{
    return (struct change){.graph = graph,
                           .place = &draft->edit.place,
                           .author = draft->edit.author,
                           .program = draft->edit.writers.last.name,
                           .time = draft->modified};
}

/* Moves the graph from what the draft has committed to `edited`. */
static bool commit_graph(struct volume *volume, struct draft *draft, const struct graph *edited,
                         struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    const struct graph *from = edit->committed ? edit->committed : edit->base->graph;
    assert(edit->base->origin == volume->now->origin); /* invariant 7 */
    assert(edit->transaction == volume->transaction.serial);
    if (edited == from)
        return true;
    const struct rules *rules = volume_rules(volume);
    volume_admit_readers(volume);
    struct graph *merged = edit_rebase(from, edited, volume->now->graph, rules, err);
    volume_exclude_readers(volume);
    struct change change = change_by(draft, merged);
    bool ok = merged && volume_commit(volume, &change, err);
    release(merged);
    if (ok) {
        release(edit->committed);
        edit->committed = edited == edit->base->graph ? NULL : retain(edited);
        edit->log.confirmed = false;
    }
    return ok;
}

/* NULL leaves the verdict to the whole text. */
static struct graph *edit_changed_rows(const struct view *view, const struct place *place,
                                       const struct content *printed, struct edit_target target,
                                       struct span text, const struct rules *rules)
{
    struct error ignored;
    struct content *table =
        content_new(place, &(struct place_data){.graph = view->graph}, &ignored);
    struct unchanged_rows rows = {0};
    struct graph *edited = NULL;
    if (table && unchanged_rows_find(&rows, table, printed, text)) {
        const struct notices *notices = target.notices;
        struct held_notices held = {0};
        target.notices = held_notices_open(&held);
        target.unchanged_blocks = rows.blocks;
        edited = view_edit_text(view, &target, buffer_span(&rows.rest), rules, &ignored);
        held_notices_release(&held, edited ? notices : NULL);
    }
    unchanged_rows_free(&rows);
    release(table);
    return edited;
}

static struct graph *edited_graph(struct tree *tree, const struct draft *draft, struct span text,
                                  const struct notices *notices, struct error *err)
{
    const struct pending_edit *edit = &draft->edit;
    struct spelling name;
    struct edit_target target;
    struct view *view = target_of(tree, draft, &name, &target, err);
    if (!view || !view_reads_check(tree, draft, view, err)) {
        release(view);
        return NULL;
    }
    target.notices = notices;
    if (!target.like && edit->place.kind == PLACE_ATTRIBUTE &&
        !place_attribute(&edit->place, edit->base->graph))
        target.like = recent_read_copied(tree, edit->writers.last_thread, text);
    const struct rules *rules = volume_rules(tree->volume);
    const struct inode *last_read = inode_current(&tree->inodes, &edit->place);
    struct content *printed = last_read ? retain(last_read->content) : NULL;
    retain(target.like);
    volume_admit_readers(tree->volume);
    struct graph *edited = target.form == FORM_TABLE && !target.appended
                               ? edit_changed_rows(view, &edit->place, printed, target, text, rules)
                               : NULL;
    if (!edited)
        edited = (holds_parquet(draft) ? parquet_update : view_edit_text)(view, &target, text,
                                                                          rules, err);
    edited = rules_complete(rules, edit->base->graph, edited, err);
    volume_exclude_readers(tree->volume);
    release(printed);
    release(target.like);
    release(view);
    return edited;
}

static bool commit_chunk(struct volume *volume, struct draft *draft, struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    if (edit->base->graph != volume->now->graph)
        return error_set(err, EBUSY,
                         "the graph was edited while this chunk was open; "
                         "read it again");
    struct change change = change_by(draft, NULL);
    if (!writers_may_remove(&edit->writers, err) ||
        !volume_commit_chunk(volume, &change, buffer_span(&draft->text), err))
        return false;
    release(edit->base);
    edit->base = retain(volume->now);
    return true;
}

/* Sets `waits` instead if the text removes something and is still being written. */
static bool commit_text(struct tree *tree, struct draft *draft, struct span text,
                        enum writing state, bool *waits, struct error *err)
{
    const struct pending_edit *edit = &draft->edit;
    if (edit->place.kind == PLACE_CHUNK) {
        *waits = state == WRITING;
        return *waits || commit_chunk(tree->volume, draft, err);
    }
    /* The first parts of a Parquet table are a table too. */
    if (holds_parquet(draft)) {
        *waits = state != FINISHED;
        if (*waits)
            return true;
        if (!writers_may_remove(&edit->writers, err))
            return error_set(err, ECANCELED,
                             "a program that wrote it failed, so some parts of the table may be "
                             "lacking; write it again");
    }
    struct held_notices held = {0};
    struct graph *edited = edited_graph(tree, draft, text, held_notices_open(&held), err);
    struct error doubt;
    bool trusted = writers_may_remove(&edit->writers, &doubt);
    bool removes = false;
    bool ok = edited && ((trusted && state != WRITING) ||
                         edit_removes(edit->base->graph, edited, &removes, err));
    *waits = removes && state != FINISHED;
    /* Reading the emptied file is also why there are too few lines, if there are. */
    if ((removes && !*waits) || (!ok && err->incomplete && edit->writers.read_itself)) {
        *err = doubt;
        ok = false;
    }
    ok = ok && (*waits || commit_graph(tree->volume, draft, edited, err));
    held_notices_release(&held, ok && !*waits ? &tree->volume->options.notices : NULL);
    release(edited);
    return ok;
}

bool draft_commit(struct tree *tree, struct draft *draft, enum writing state, struct error *err)
{
    struct pending_edit *edit = &draft->edit;
    assert(tree_is_locked(tree));
    assert(edit->dirty && edit->refusal == 0); /* invariant 6 of open_edit.c */
    bool by_lines = edit->only_appends && state != FINISHED;
    if (by_lines && append_log_whole_lines(draft).size == edit->log.landed)
        return true;
    volume_refresh(tree->volume);
    if ((edit->only_appends && !draft->named && !append_log_catch_up(tree->volume, draft, err)) ||
        !may_commit(tree, draft, err))
        return false;
    struct span text = by_lines ? append_log_whole_lines(draft) : buffer_span(&draft->text);
    bool waits = false;
    bool ok = commit_text(tree, draft, text, state, &waits, err);
    /* The old lines may show what the new ones mean, as with a comma in a number. */
    if (!ok && err->code == EINVAL && edit->place.kind != PLACE_LIST &&
        append_log_may_load_omitted(draft) && append_log_load_omitted(tree->volume, draft, err)) {
        text = by_lines ? append_log_whole_lines(draft) : buffer_span(&draft->text);
        ok = commit_text(tree, draft, text, state, &waits, err);
    }
    if (!ok)
        return false;
    if (!waits) {
        if (edit->committed && !edit->only_appends)
            view_reads_use_up(tree, &edit->place);
        edit->log.landed = text.size;
        edit->dirty = text.size < draft->text.size;
        edit->shows_empty = false;
        draft_drop_name(&tree->named, draft);
    }
    return true;
}

bool draft_take_back(struct tree *tree, struct draft *draft, bool all)
{
    struct pending_edit *edit = &draft->edit;
    struct volume *volume = tree->volume;
    const struct rules *rules = volume_rules(volume);
    struct error ignored;
    bool last_stays = !edit->committed || (!all && edit->log.confirmed);
    struct graph *graph = last_stays ? retain(volume->now->graph)
                                     : edit_rebase(edit->committed, edit->base->graph,
                                                   volume->now->graph, rules, &ignored);
    graph = append_log_take_back(&edit->log, graph, all, rules, &ignored);
    struct change change = change_by(draft, graph);
    change.takes_back = true;
    bool ok = graph == volume->now->graph || (graph && may_commit(tree, draft, &ignored) &&
                                              volume_commit(volume, &change, &ignored));
    release(graph);
    if (ok && !last_stays) {
        release(edit->committed);
        edit->committed = NULL;
    }
    return ok && !edit->committed && !append_log_keeps_some(&edit->log, all);
}
