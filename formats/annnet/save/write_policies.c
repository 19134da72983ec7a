/* Writes the direction policies: those of removed edges go, and the others follow a rename. */
#include "formats/annnet/graph/policies.h"
#include "formats/annnet/save/write.h"
#include "formats/annnet/store/json_member.h"

/* A policy for an id that no edge had is kept, unless a new edge now has that id. */
static bool is_dropped(const struct plan *plan, struct span id)
{
    uint32_t slot = an_slot_of(plan->store, SCOPE_EDGES, id);
    return slot == NO_SLOT ? dictionary_code(plan->new_ids[SCOPE_EDGES], id, &(int32_t){0})
                           : plan->changes[SCOPE_EDGES][slot] & CHANGE_GONE;
}

bool an_write_policies(struct plan *plan, struct error *err)
{
    struct store *store = plan->store;
    const struct an_member *opened = an_bundle_find(&store->bundle, DIRECTION_POLICIES);
    if (!opened || (!plan->before->format_state && !(plan->any[SCOPE_EDGES] & CHANGE_GONE)))
        return true;
    struct buffer old = {0};
    struct buffer kept = {0};
    struct buffer scratch = {0};
    bool changed = false;
    bool ok = an_store_index_edges(store, err) &&
              an_json_edit(&store->bundle, DIRECTION_POLICIES, &old, err);
    for (struct span rest = json_span_inside(buffer_span(&old)), key, policy;
         ok && json_span_next(&rest, &key, &policy);) {
        if (is_dropped(plan, json_span_string(key, &scratch))) {
            changed = true;
            continue;
        }
        buffer_add_text(&kept, kept.size > 0 ? ",\n  " : "{\n  ");
        buffer_add(&kept, key.data, (size_t)(policy.data - key.data));
        changed |= an_policy_add_renamed(&kept, policy, plan->after, &scratch);
    }
    buffer_add_text(&kept, kept.size > 0 ? "\n}" : "{}");
    ok = ok && buffer_ok(&scratch, err) &&
         (changed ? an_bundle_write(plan->bundle, DIRECTION_POLICIES, &kept, err)
                  : an_bundle_put(plan->bundle, opened, err));
    buffer_free(&scratch);
    buffer_free(&kept);
    buffer_free(&old);
    return ok;
}
