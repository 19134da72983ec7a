/* Updates the manifest. Only values that change are replaced; all else keeps its bytes. */
#include "formats/annnet/save/write.h"
#include "formats/annnet/store/json_member.h"
#include "model/base/number.h"

static void update_number(struct buffer *manifest, struct span old, int64_t number)
{
    char text[NUMBER_TEXT_MAX];
    if (old.size > 0 && number >= 0)
        an_json_splice(manifest, old,
                       (struct span){text, (size_t)(number_print_i64(text, number) - text)});
}

static void update_count(struct buffer *manifest, const char *what, int64_t count)
{
    update_number(manifest, json_span_get(json_span_get(buffer_span(manifest), "counts"), what),
                  count);
}

static void update_shape(struct buffer *manifest, const struct plan *plan)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        struct span rest = json_span_inside(json_span_get(buffer_span(manifest), "matrix_shape"));
        struct span extent;
        for (enum scope passed = 0; passed <= scope; passed++)
            json_span_next(&rest, NULL, &extent);
        update_number(manifest, extent, plan->numbering[scope].end);
    }
}

static void follow_rename(struct buffer *manifest, const char *key, struct plan *plan)
{
    struct buffer storage = {0};
    struct buffer name = {0};
    struct span old = json_span_string(json_span_get(buffer_span(manifest), key), &storage);
    uint32_t slice = an_slot_of(plan->store, SCOPE_GRAPH, old);
    if (slice != NO_SLOT && plan->changes[SCOPE_GRAPH][slice] & (CHANGE_ID | CHANGE_GONE)) {
        bool gone = plan->changes[SCOPE_GRAPH][slice] & CHANGE_GONE;
        json_text_quote_ascii(&name, an_plan_id(plan, SCOPE_GRAPH, gone ? ACTIVE_SLICE : slice));
        an_json_update(manifest, key, buffer_span(&name));
    }
    manifest->failed = manifest->failed || storage.failed || name.failed;
    buffer_free(&storage);
    buffer_free(&name);
}

static void list_slice(struct buffer *list, struct plan *plan, uint64_t slice)
{
    if (slice == NO_SLOT || plan->changes[SCOPE_GRAPH][slice] & CHANGE_GONE)
        return;
    buffer_add_text(list, list->size > 0 ? ", " : "[");
    json_text_quote_ascii(list, an_plan_id(plan, SCOPE_GRAPH, slice));
}

static bool update_slices(struct buffer *manifest, struct plan *plan, struct error *err)
{
    if (!plan->any[SCOPE_GRAPH])
        return true;
    const struct an_table *registry = an_table_get(plan->store, TABLE_REGISTRY, err);
    if (!registry)
        return false;
    struct buffer list = {0};
    for (uint64_t row = 0; row < registry->rows; row++)
        list_slice(&list, plan, registry->slots[row]);
    for (uint64_t slice = 0; slice < plan->slots[SCOPE_GRAPH]; slice++)
        if (plan->changes[SCOPE_GRAPH][slice] & CHANGE_NEW)
            list_slice(&list, plan, slice);
    buffer_add_text(&list, list.size > 0 ? "]" : "[]");
    bool ok = buffer_ok(&list, err);
    an_json_update(manifest, "slices", buffer_span(&list));
    buffer_free(&list);
    follow_rename(manifest, "active_slice", plan);
    follow_rename(manifest, "default_slice", plan);
    return ok;
}

bool an_write_manifest(struct plan *plan, struct error *err)
{
    struct buffer manifest = {0};
    bool ok =
        an_json_edit(plan->bundle, MANIFEST, &manifest, err) && update_slices(&manifest, plan, err);
    if (ok) {
        if (plan->after->directed != plan->before->directed)
            an_json_set(&manifest, "directed", span_of(plan->after->directed ? "true" : "false"));
        update_count(&manifest, "nodes", plan->node_entities);
        update_count(&manifest, "vertices", plan->node_entities);
        update_count(&manifest, "edges", (int64_t)plan->after->scopes[SCOPE_EDGES].count);
        update_count(&manifest, "entities", plan->rows[plan->store->entities]);
        update_count(&manifest, "hyperedges", plan->rows[TABLE_HYPEREDGES]);
        update_count(&manifest, "slices", plan->rows[TABLE_REGISTRY]);
        update_shape(&manifest, plan);
    }
    ok = ok && an_bundle_write(plan->bundle, MANIFEST, &manifest, err);
    buffer_free(&manifest);
    return ok;
}

bool an_advance_version(struct bundle *bundle, const struct bundle *last, struct error *err)
{
    struct buffer old = {0};
    struct buffer manifest = {0};
    bool ok =
        an_json_edit(last, MANIFEST, &old, err) && an_json_edit(bundle, MANIFEST, &manifest, err);
    int64_t version;
    if (ok && json_span_integer(json_span_get(buffer_span(&old), "graph_version"), &version) &&
        version < INT64_MAX)
        update_number(&manifest, json_span_get(buffer_span(&manifest), "graph_version"),
                      version + 1);
    /* The specification does not say what it is a checksum of, so it cannot be made anew. */
    if (ok)
        an_json_remove(&manifest, "checksum");
    ok = ok && an_bundle_write(bundle, MANIFEST, &manifest, err);
    buffer_free(&manifest);
    buffer_free(&old);
    return ok;
}
