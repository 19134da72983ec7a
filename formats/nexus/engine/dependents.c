#include "formats/nexus/engine/dependents.h"

#include "formats/nexus/engine/constraints.h"
#include "formats/nexus/engine/external_ids.h"
#include "formats/nexus/engine/fulltext.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>

/* The engine maps 1 MiB, and needs room for its own transactions. */
#define CATALOG_BYTES_MAX ((uint64_t)768 << 10)

bool dependents_start(struct dependents *dependents, struct error *err)
{
    const struct engine *old = dependents->old;
    const struct graph *before = old->container.graph;
    dependents->stale = calloc(fulltext_count(&engine_origin(old)->fulltext) + 1, sizeof(bool));
    if (!dependents->stale)
        return error_memory(err);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        catalog_rename(&dependents->edits, scope == SCOPE_NODES ? "label" : "type",
                       mapping_tags(before, scope)->dictionary,
                       mapping_tags(dependents->after, scope)->dictionary, false);
    if (dependents->edits.size > 0 && !old->catalog)
        return error_set(err, EINVAL, "there is no catalog to keep names in; write ids as numbers");
    return keys_follow_renames(&dependents->keys, old, dependents->after, &dependents->edits,
                               err) &&
           constraints_check(old, before, dependents->after, &dependents->keys, err);
}

bool dependents_note(struct dependents *dependents, const struct element_change *change,
                     struct error *err)
{
    const struct engine *old = dependents->old;
    const struct buffer *indexes = &engine_origin(old)->fulltext;
    for (size_t i = 0; i < fulltext_count(indexes); i++)
        dependents->stale[i] =
            dependents->stale[i] || fulltext_covers(fulltext_at(indexes, i), change,
                                                    old->container.graph, dependents->after);
    if (change->scope == SCOPE_NODES && !change->before.present &&
        external_id_of(old->catalog, change->slot))
        slot_list_add(&dependents->heirs, change->slot);
    return buffer_ok(&dependents->heirs, err) &&
           count_changes_note(&dependents->counts, change, err);
}

/* Leaves `*catalog` NULL, and the patch empty, if the result would be too large. */
static bool try_edits(const struct dependents *dependents, struct patch *patch,
                      struct catalog **catalog, struct error *err)
{
    if (dependents->edits.size == 0) {
        *catalog = retain(dependents->old->catalog);
        return true;
    }
    if (!(*catalog = catalog_patch(patch, &dependents->edits, err)))
        return false;
    if (patch->end > CATALOG_BYTES_MAX && patch->end > store_size(patch->store)) {
        release(*catalog);
        *catalog = NULL;
        patch_free(patch);
        *patch = (struct patch){.store = patch->store};
    }
    return true;
}

bool dependents_patch_catalog(struct dependents *dependents, struct patch *patch,
                              struct catalog **catalog, struct error *err)
{
    const struct engine *old = dependents->old;
    struct buffer *edits = &dependents->edits;
    size_t needed = edits->size; /* no query's result depends on the edits after these */
    if (!keys_register(&dependents->keys, old, dependents->after, edits, err) ||
        !count_changes_apply(&dependents->counts, old->catalog, edits, err) ||
        !buffer_ok(edits, err) || !try_edits(dependents, patch, catalog, err))
        return false;
    if (*catalog || !old->catalog)
        return true;
    dependents->catalog_is_full = true;
    edits->size = needed;
    return try_edits(dependents, patch, catalog, err) &&
           (*catalog || error_set(err, EINVAL,
                                  "the catalog would outgrow the 1 MiB that the engine gives it; "
                                  "use fewer relationship types"));
}

static void tell_heirs(const struct dependents *dependents, const struct folder *folder)
{
    size_t count = slot_list_count(&dependents->heirs);
    if (count == 0)
        return;
    uint64_t node = slot_list_at(&dependents->heirs, 0);
    struct buffer text = {0};
    external_id_spell(&text, *external_id_of(dependents->old->catalog, node));
    struct span id = buffer_span(&text);
    notice(folder->notices,
           "%s: node %ju has the external id %s of the removed node with that id (%zu in all), so "
           "a MERGE on that finds it; if it is another node, give it an unused id",
           folder->name, (uintmax_t)node, QUOTE(id.data, id.size), count);
    buffer_free(&text);
}

void dependents_tell(const struct dependents *dependents, const struct folder *folder)
{
    const struct engine *old = dependents->old;
    const struct buffer *indexes = &engine_origin(old)->fulltext;
    for (size_t i = 0; i < fulltext_count(indexes); i++) {
        const struct fulltext_index *index = fulltext_at(indexes, i);
        if (dependents->stale[i] ||
            fulltext_loses_name(index, old->container.graph, dependents->after))
            notice(folder->notices,
                   "%s: this edit makes the full-text index %s stale, and it stays so; do not drop "
                   "it, as Nexus adds no existing node to a new one",
                   folder->name, QUOTE(index->name, strlen(index->name)));
    }
    keys_tell(&dependents->keys, folder);
    tell_heirs(dependents, folder);
    if (dependents->catalog_is_full)
        notice(folder->notices,
               "%s: the catalog is nearly full, so db.propertyKeys() and the server's statistics "
               "miss this edit",
               folder->name);
}

void dependents_free(struct dependents *dependents)
{
    buffer_free(&dependents->edits);
    key_changes_free(&dependents->keys);
    count_changes_free(&dependents->counts);
    free(dependents->stale);
    buffer_free(&dependents->heirs);
}
