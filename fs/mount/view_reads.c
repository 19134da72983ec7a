#include "fs/mount/view_reads.h"

#include "model/base/hash.h"

#define READS_MAX 64 /* for each view */

struct view_read {
    uint64_t when; /* a serial */
    uint64_t file; /* see file_key; 0 once it has been written */
    enum scope scope;
    pid_t process;
    uint64_t present; /* the serial of that column */
    uint64_t members; /* its members_hash */
};

bool view_reads_matter(const struct tree *tree, const struct place *place)
{
    return place_has_rows(place) && !root_base(place->root) && volume_hides(tree->volume, place);
}

static struct buffer *list_of(const struct tree *tree, const struct place *place)
{
    return &(place->root ? place->root : tree->volume->views.top)->reads;
}

/* Oldest first. */
static struct view_read *reads_of(const struct tree *tree, const struct place *place, size_t *count)
{
    const struct buffer *list = list_of(tree, place);
    *count = list->size / sizeof(struct view_read);
    return (struct view_read *)(void *)list->data;
}

static uint64_t file_key(const struct tree *tree, const struct place *place)
{
    struct place canonical = place_canonical(place, tree->volume->now->graph);
    return place_hash(&canonical, 0);
}

/* Of the slots that are present, however many others there are. What cannot be read is unique. */
static uint64_t members_hash(const struct column *present)
{
    uint64_t hash = 0;
    for (size_t index = 0; index < blocks_for(present->slots); index++) {
        struct error ignored;
        struct block *block = column_block(present, index, &ignored);
        if (!block)
            return next_serial();
        const char *last = memrchr(block->data, 1, block->rows);
        if (last)
            hash = hash_span((struct span){block->data, (size_t)(last + 1 - block->data)},
                             hash + index);
        release(block);
    }
    return hash;
}

void view_reads_note(struct tree *tree, const struct place *place, pid_t process,
                     const struct column *present)
{
    size_t count;
    struct view_read *reads = reads_of(tree, place, &count);
    struct view_read read = {next_serial(), file_key(tree, place), place->scope,
                             process,       present->serial,       0};
    bool known = count > 0 && reads[count - 1].present == present->serial;
    read.members = known ? reads[count - 1].members : members_hash(present);
    if (count < READS_MAX) {
        buffer_add(list_of(tree, place), &read, sizeof read);
        return;
    }
    memmove(reads, reads + 1, (count - 1) * sizeof read);
    reads[count - 1] = read;
}

/* How likely it is that a draft's text was made from this read; 0 if it cannot have been. */
static int likelihood(const struct view_read *read, const struct pending_edit *edit, uint64_t file)
{
    if (read->scope != edit->place.scope)
        return 0;
    if (read->file == file && read->process == edit->writers.opener)
        return 4; /* an editor, or sed -i */
    if (read->when > edit->author)
        return 3; /* since it was opened, as in `awk ... a > b` */
    return read->file == file ? 2 : 1;
}

bool view_reads_check(struct tree *tree, const struct draft *draft, const struct view *view,
                      struct error *err)
{
    const struct pending_edit *edit = &draft->edit;
    if (!view_reads_matter(tree, &edit->place) || edit->only_appends || edit->committed ||
        edit->keeps_old_text)
        return true;
    size_t count;
    const struct view_read *reads = reads_of(tree, &edit->place, &count);
    const struct view_read *source = NULL;
    uint64_t file = file_key(tree, &edit->place);
    int best = 1;
    for (size_t i = 0; i < count; i++) {
        if (likelihood(&reads[i], edit, file) >= best) {
            source = &reads[i];
            best = likelihood(source, edit, file);
        }
    }
    const struct column *present = view->graph->scopes[edit->place.scope].present;
    return !source || source->present == present->serial ||
           source->members == members_hash(present) ||
           error_set(err, EBUSY,
                     "this view has other %s than when %s was last read, so the lines may no "
                     "longer match; read it again",
                     scope_name(edit->place.scope), source->file == file ? "this file" : "it");
}

void view_reads_use_up(struct tree *tree, const struct place *place)
{
    if (!view_reads_matter(tree, place))
        return;
    size_t count;
    struct view_read *reads = reads_of(tree, place, &count);
    uint64_t file = file_key(tree, place);
    for (size_t i = 0; i < count; i++)
        if (reads[i].file == file)
            reads[i].file = 0;
}
