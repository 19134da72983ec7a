/* Refusing an edit because another one changed the same element. */
#include "model/edit/rebase.h"
#include "model/values/id_print.h"

#include <errno.h>

/* By the id that the slot had, or else the one that it has got. */
static struct excerpt excerpt_of_element(const struct rebase *rebase, uint64_t slot)
{
    const struct elements *base = &rebase->base->scopes[rebase->scope];
    if (slot_list_has(&rebase->theirs.unnamed, slot))
        return id_excerpt(base, slot);
    bool only_ours = slot_list_has(&rebase->ours.turnover.added, slot) &&
                     !slot_list_has(&rebase->theirs.turnover.added, slot);
    return id_excerpt(only_ours ? rebase->ours.elements : rebase->theirs.elements, slot);
}

bool refuse_overlap(const struct rebase *rebase, const char *what, uint64_t slot, struct error *err)
{
    const char *advice = "read the file again and redo yours";
    if (rebase->scope == SCOPE_GRAPH)
        return error_set(err, EBUSY, "another edit %s the value meanwhile; %s", what, advice);
    return error_set(err, EBUSY, "another edit %s %s %s meanwhile; %s", what,
                     scope_noun(rebase->scope), excerpt_of_element(rebase, slot).text, advice);
}

bool rebase_check_elements(const struct rebase *rebase, const struct rebase_side *other,
                           const struct buffer *changed, struct error *err)
{
    bool theirs = other == &rebase->theirs;
    const struct rebase_side *own = theirs ? &rebase->ours : &rebase->theirs;
    for (size_t i = 0; i < slot_list_count(changed); i++) {
        uint64_t slot = slot_list_at(changed, i);
        if (slot_list_has(&other->turnover.removed, slot))
            return refuse_overlap(rebase, theirs ? "removed" : "changed", slot, err);
        /* What looks like a rewire may be a new edge in the slot of a removed one. */
        if (slot_list_has(&other->rewired, slot) && !slot_list_has(&own->rewired, slot))
            return refuse_overlap(rebase, theirs ? "rewired" : "changed", slot, err);
        /* Likewise a rename, where an undo freed the slot. */
        if (slot_list_has(&other->unnamed, slot) && !slot_list_has(&own->unnamed, slot))
            return refuse_overlap(rebase, theirs ? "renamed" : "changed", slot, err);
    }
    return true;
}
