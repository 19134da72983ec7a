/* Renames: how most tools save, how editors make backups, and how attributes get new names. */
#include "fs/callers/process.h"
#include "fs/calls/internal.h"
#include "fs/mount/open_edit.h"
#include "fs/mount/recent.h"
#include "fs/mount/refusal.h"
#include "fs/mount/unlink_create.h"
#include "fs/paths/scratch_name.h"

#include <errno.h>

struct renaming {
    struct tree *tree;
    const struct entry *from;
    const struct entry *to;
    struct meaning source;
    struct meaning target;
};

static int refuse_rename(const struct renaming *renaming, int code, const char *why)
{
    struct error reason;
    error_set(&reason, code, "%s", why);
    return refuse_entry(renaming->tree, renaming->to, &reason);
}

static void name_as_target(const struct renaming *renaming, struct draft *draft)
{
    if (renaming->target.draft && renaming->target.draft != draft)
        draft_drop_edit(renaming->target.draft);
    draft_set_name(&renaming->tree->named, draft, &renaming->to->directory->place,
                   renaming->to->name);
}

static bool creates_exclusively_after_backup(const char *program)
{
    return strcmp(program, "cp") == 0 || strcmp(program, "mv") == 0 ||
           strcmp(program, "install") == 0;
}

/* The file stays in the graph: an editor moves it aside only to write it anew. */
static int copy_to_scratch(const struct renaming *renaming)
{
    struct volume *volume = renaming->tree->volume;
    const struct place *place = &renaming->source.place;
    struct error err;
    struct draft *copy = draft_new(S_IFREG | 0644, 0, &err);
    struct buffer text = {0};
    bool ok = copy && draft_name_allowed(&renaming->tree->named, &err) &&
              volume_print(volume, place, &text, &err) && draft_take_text(copy, &text, &err);
    buffer_free(&text);
    if (ok)
        name_as_target(renaming, copy);
    if (ok && creates_exclusively_after_backup(process_of(renaming->from->thread).name.text))
        recent_note_unlink(renaming->tree, renaming->from->thread, place, NULL);
    release(copy);
    return ok ? 0 : report_failed_read(renaming->tree, place, &err);
}

static int rename_draft_into_graph(const struct renaming *renaming)
{
    struct tree *tree = renaming->tree;
    struct draft *draft = renaming->source.draft;
    pid_t thread = renaming->from->thread;
    if (!S_ISREG(draft->mode))
        return EPERM;
    /* A tool like sed -i made this text from the version that it read. */
    struct place place = place_canonical(&renaming->target.place, tree->volume->now->graph);
    const struct snapshot *read = draft->creator == thread && renaming->target.real
                                      ? recent_read_of(tree, thread, &place, draft->made_since)
                                      : NULL;

    /* Commit a second draft that borrows the text, so that a refusal leaves the scratch file. */
    struct error err;
    struct draft *twin = draft_new(draft->mode, draft->inode, &err);
    if (!twin)
        return err.code;
    unlink_create_start(tree, twin, &renaming->target, read ? read : tree->volume->now, thread);
    twin->text = draft->text;
    twin->edit.writers.last_thread = draft->creator;
    twin->edit.dirty = twin->edit.writers.written = true;
    int result = open_edit_finish(tree, twin);
    twin->text = (struct buffer){0};
    if (result == 0) { /* whoever still has it open now writes to the graph */
        draft_drop_edit(draft);
        draft->edit = twin->edit;
        draft->edits = true;
        twin->edit = (struct pending_edit){0};
        draft->sealed = false;
        retain(draft);
        draft_drop_name(&tree->named, renaming->target.draft);
        draft_drop_name(&tree->named, draft);
        tree_pass_on_stamp(tree, draft, thread);
        release(draft);
    }
    release(twin);
    return result;
}

/* `mv` of one attribute onto another: its text is read in the other's type, and it is dropped. */
static struct graph *moved_onto(struct volume *volume, const struct renaming *renaming,
                                const struct attribute *source, struct error *err)
{
    const struct graph *graph = volume->now->graph;
    struct spelling name;
    struct edit_target target;
    struct buffer text = {0};
    struct graph *written = NULL;
    struct graph *edited = NULL;
    if (volume_print(volume, &renaming->source.place, &text, err) &&
        place_edit_target(&renaming->target.place, graph, &name, &target, err) &&
        (written = edit_text(graph, &target, buffer_span(&text), volume_rules(volume), err)))
        edited = edit_drop_attribute(written, target.scope, source->name, err);
    buffer_free(&text);
    release(written);
    return edited;
}

static int rename_attribute(const struct renaming *renaming)
{
    struct volume *volume = renaming->tree->volume;
    const struct graph *graph = volume->now->graph;
    const struct place *place = &renaming->target.place;
    const struct attribute *source = place_attribute(&renaming->source.place, graph);
    const struct attribute *target = place_attribute(place, graph);
    struct error err;
    struct spelling name;
    struct graph *edited = NULL;
    /* `label` may be only an alias of `Label`. Renaming that to it is then a real rename. */
    bool alias = target && strcmp(name_spell(target->name).text, place->name.text) != 0;
    if (target == source && !alias)
        return 0;
    if (target && target != source)
        edited = moved_onto(volume, renaming, source, &err);
    else if (name_unspell(span_of(place->name.text), &name, &err))
        edited = edit_rename_attribute(graph, place->scope, source->name, name.text,
                                       volume_rules(volume), &err);
    struct change change = {
        .graph = edited, .place = place, .program = process_of(renaming->to->thread).name};
    bool ok = edited && volume_commit(volume, &change, &err);
    if (ok)
        draft_drop_name(&renaming->tree->named, renaming->target.draft);
    release(edited);
    return ok ? 0 : refuse_entry(renaming->tree, renaming->to, &err);
}

static int rename_into_graph(const struct renaming *renaming)
{
    struct tree *tree = renaming->tree;
    const struct place *from = &renaming->source.place;
    const struct place *to = &renaming->target.place;
    if (!volume_can_write(tree->volume, to))
        return EACCES;
    int result = refuse_outsider(tree, &renaming->to->directory->place, renaming->to->name,
                                 renaming->to->thread);
    if (result != 0)
        return result;
    if (renaming->source.draft)
        return rename_draft_into_graph(renaming);
    if (is_scratch_name(renaming->to->name))
        return refuse_rename(renaming, EEXIST,
                             "this is an attribute, and a backup would overwrite it; "
                             "rename it, or turn backups off");
    if (from->kind != PLACE_ATTRIBUTE || to->kind != PLACE_ATTRIBUTE || from->scope != to->scope ||
        from->root != to->root)
        return EXDEV; /* mv then copies and unlinks */
    if (volume_hides(tree->volume, to))
        return refuse_rename(renaming, EINVAL,
                             "this view hides elements, and a name belongs to the whole graph; "
                             "rename it in the whole tree");
    return rename_attribute(renaming);
}

static int rename_file(const struct renaming *renaming)
{
    struct volume *volume = renaming->tree->volume;
    const struct meaning *source = &renaming->source;
    const struct meaning *target = &renaming->target;
    if (!source->real && !source->draft)
        return ENOENT;
    if (source->real && place_is(&source->place, DIRECTORY))
        return refuse_rename(renaming, EPERM,
                             "directories keep their names; to change a node's id, "
                             "edit its line in nodes/ids");
    if (!volume_can_write(volume, &renaming->to->directory->place) ||
        (source->real && !volume_can_write(volume, &source->place)))
        return EACCES;
    bool scratch = tree_is_scratch_name(renaming->tree, renaming->to) ||
                   (target->draft && !target->draft->edits);
    if (target->real || (!scratch && target->possible && target->place.kind == PLACE_ATTRIBUTE))
        return rename_into_graph(renaming);
    if (!scratch)
        return refuse_rename(renaming, EPERM,
                             "this name is no part of a graph; end a scratch file's name in .tmp");
    if (source->real)
        return copy_to_scratch(renaming);
    draft_drop_edit(source->draft);
    source->draft->sealed = false;
    name_as_target(renaming, source->draft);
    return 0;
}

int tree_rename(struct tree *tree, const struct entry *from, const struct entry *to)
{
    struct renaming renaming = {.tree = tree, .from = from, .to = to};
    tree_lock_to_edit(tree);
    volume_refresh(tree->volume);
    int result = tree_meaning(tree, from, &renaming.source);
    if (result == 0)
        result = tree_meaning(tree, to, &renaming.target);
    return tree_end_edit(tree, result != 0 ? result : rename_file(&renaming));
}
