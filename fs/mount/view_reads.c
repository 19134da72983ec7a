#include "fs/mount/view_reads.h"

#include "model/base/hash.h"

/* NULL where the lines cannot go astray. */
static struct members_read *record_of(const struct tree *tree, const struct place *place)
{
    if (place->scope == SCOPE_GRAPH || root_base(place->root) || !volume_hides(tree->volume, place))
        return NULL;
    return &(place->root ? place->root : tree->volume->views.top)->last_read[place->scope];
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

void view_reads_note(struct tree *tree, const struct place *place, const struct column *present)
{
    struct members_read *record = present ? record_of(tree, place) : NULL;
    if (record && record->serial != present->serial)
        *record = (struct members_read){present->serial, members_hash(present)};
}

bool view_reads_check(struct tree *tree, const struct draft *draft, const struct view *view,
                      struct error *err)
{
    const struct pending_edit *edit = &draft->edit;
    enum scope scope = edit->place.scope;
    const struct members_read *record = record_of(tree, &edit->place);
    if (!record || !place_has_rows(&edit->place) || edit->only_appends || edit->committed ||
        edit->keeps_old_text || edit->read_in == edit->base)
        return true;
    /* Its own read of this file counts. Without one, the text came from whoever read last. */
    struct members_read seen = *record;
    if (edit->read_in) {
        struct view *then = volume_view(tree->volume, &edit->place, edit->read_in, err);
        if (!then)
            return false;
        const struct column *members = then->graph->scopes[scope].present;
        seen = (struct members_read){members->serial, members_hash(members)};
        release(then);
    }
    const struct column *present = view->graph->scopes[scope].present;
    return seen.serial == 0 || seen.serial == present->serial ||
           seen.hash == members_hash(present) ||
           error_set(err, EBUSY,
                     "this view has other %s than when it was last read, so the lines may no "
                     "longer match; read it again",
                     scope_name(scope));
}

void view_reads_forget(struct tree *tree, const struct place *place)
{
    struct members_read *record = record_of(tree, place);
    if (record)
        *record = (struct members_read){0};
}
