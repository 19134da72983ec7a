/* Saves into a copy of the directory, which formats/source then swaps with it in one step. */
#include "formats/nexus/first_edit.h"
#include "formats/nexus/spec/bitmaps.h"
#include "formats/nexus/spec/spec.h"
#include "formats/nexus/spec/statistics.h"

#include <stdlib.h>

static void start_catalog(struct buffer *edits)
{
    static const char *const tables[] = {"label_name_to_id", "label_id_to_name", "type_name_to_id",
                                         "type_id_to_name",  "key_name_to_id",   "key_id_to_name",
                                         STATISTICS_TABLE};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        catalog_add_table(edits, tables[i]);
    uint64_t now = (uint64_t)time(NULL);
    uint64_t epoch = 1;
    uint32_t page_size = PAGE_BYTES;
    catalog_put(edits, "metadata", span_of("version"), span_of("0.1.0"));
    catalog_put(edits, "metadata", span_of("created_at"), (struct span){(char *)&now, sizeof now});
    catalog_put(edits, "metadata", span_of("epoch"), (struct span){(char *)&epoch, sizeof epoch});
    catalog_put(edits, "metadata", span_of("page_size"),
                (struct span){(char *)&page_size, sizeof page_size});
}

static bool write_catalog(const struct database *old, struct database *new, const uint64_t *labels,
                          const struct folder *into, struct error *err)
{
    const struct graph *before = old->container.graph;
    const struct graph *after = new->container.graph;
    struct buffer edits = {0};
    if (old->is_blank)
        start_catalog(&edits);
    catalog_rename(&edits, "label", mapping_tags(before, SCOPE_NODES)->dictionary,
                   mapping_tags(after, SCOPE_NODES)->dictionary, true);
    catalog_rename(&edits, "type", mapping_tags(before, SCOPE_EDGES)->dictionary,
                   mapping_tags(after, SCOPE_EDGES)->dictionary, true);
    catalog_rename(&edits, "key", old->keys, new->keys, true);
    bool ok = statistics_update(&edits, old, new, labels, err) && buffer_ok(&edits, err);
    if (edits.size == 0) {
        new->catalog_file = retain(old->catalog_file);
        new->catalog = retain(old->catalog);
    } else {
        ok = ok && catalog_write(into, CATALOG_NAME, old->catalog_file, &edits, err) &&
             (new->catalog_file = store_open(into, CATALOG_NAME, err)) &&
             (new->catalog = catalog_read(new->catalog_file, err));
    }
    buffer_free(&edits);
    return ok;
}

static void warn_of_full_text(const struct database *old, const struct database *new,
                              const struct folder *into)
{
    if (old->stores->pages[NODES].file == new->stores->pages[NODES].file)
        return;
    for (unsigned label = 0; label < LABELS_MAX; label++)
        if (new->full_text_labels >> label & 1)
            notice(into->notices, "%s/%s: this full-text index may be stale now; rebuild it",
                   into->name, full_text_path(label).text);
}

static struct container *save(const struct database *old, const struct graph *graph,
                              const struct folder *into, struct error *err)
{
    struct database *new = database_successor(old, graph, err);
    uint64_t *labels = NULL;
    bool ok = new &&rewrite_stores(old, new, into, err) && (labels = labels_by_slot(graph, err)) &&
              bitmaps_update(old, labels, graph->scopes[SCOPE_NODES].slots,
                             tags_differ(old->container.graph, graph, SCOPE_NODES), into, err) &&
              write_catalog(old, new, labels, into, err) && database_finish(new, into, err);
    free(labels);
    if (!ok) {
        release(new);
        return NULL;
    }
    warn_of_full_text(old, new, into);
    return &new->container;
}

static struct container *create(const struct graph *graph, const struct folder *into,
                                struct error *err)
{
    struct database *empty = database_empty(err);
    struct graph *complete = empty
                                 ? nexus_first_edit(nexus_spec_format.rules, empty->container.graph,
                                                    graph, into->notices, err)
                                 : NULL;
    struct container *saved = NULL;
    if (complete && folder_write_file(into, LOG_NAME, (struct span){0}, err))
        saved = save(empty, complete, into, err);
    release(complete);
    release(empty);
    return saved;
}

struct container *database_build(const struct container *current, const struct container *basis,
                                 const struct graph *graph, const struct folder *into,
                                 struct error *err)
{
    (void)basis; /* there are no drafts */
    return current ? save((const struct database *)current, graph, into, err)
                   : create(graph, into, err);
}
