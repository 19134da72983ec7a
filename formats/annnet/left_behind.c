/* Tells the user which parts of a store a conversion leaves out. */
#include "formats/annnet/annnet.h"
#include "formats/annnet/graph/columns.h"
#include "formats/annnet/store/container.h"
#include "formats/annnet/store/edge_reader.h"
#include "formats/annnet/store/matrix.h"

#include <math.h>

#define LINE_WIDTH 100 /* after which a notice ends, and the list goes on in the next */

struct telling {
    struct store *store;
    const struct notices *notices;
    bool to_annnet;
    struct buffer list;
};

/* Members that are no part of the graph. A path that ends in / stands for all below it. */
static const struct {
    const char *path;
    const char *what; /* NULL for what is derived, or is told of in another way */
} known[] = {
    {DIRECTION_POLICIES, "the direction policies of edges"},
    {"layers/aspect_attributes.json", "the attributes of aspects"},
    {"layers/elem_layer_attributes.parquet", "the attributes of coordinates"},
    {"layers/tuple_layer_attributes.parquet", "the attributes of layers"},
    {"audit/history.parquet", "the history"},
    {"audit/snapshots.json", "the snapshots"},
    {"audit/provenance.json", "the provenance"},
    {MANIFEST, NULL},
    {GRAPH_ATTRIBUTES, NULL},
    {LAYER_DICTIONARY, NULL},
    {LAYER_METADATA, NULL},
    {MATRIX_FOLDER, NULL},
    {"cache/", NULL},
};

#define KNOWN_COUNT COUNT_OF(known)

static void flush(struct telling *work)
{
    if (work->list.size > 0 && buffer_text(&work->list))
        notice(work->notices, "%s: the result lacks %s", work->store->bundle.name, work->list.data);
    work->list.size = 0;
}

static struct buffer *next_item(struct telling *work)
{
    if (work->list.size > LINE_WIDTH)
        flush(work);
    buffer_add_text(&work->list, work->list.size > 0 ? "; " : "");
    return &work->list;
}

/* Things of one sort, told by their number and the first. */
struct tally {
    size_t count;
    struct span first;
};

static void count(struct tally *tally, struct span name)
{
    if (tally->count++ == 0)
        tally->first = name;
}

static void tell_tally(struct telling *work, const char *what, struct tally tally)
{
    if (tally.count > 0)
        buffer_printf(next_item(work), "%s %s", what, QUOTE(tally.first.data, tally.first.size));
    if (tally.count > 1)
        buffer_printf(&work->list, " and %zu more", tally.count - 1);
}

static bool is_known(const struct store *store, const char *path)
{
    for (size_t i = 0; i < KNOWN_COUNT; i++)
        if (strcmp(path, known[i].path) == 0 || (known[i].path[strlen(known[i].path) - 1] == '/' &&
                                                 span_starts_with(span_of(path), known[i].path)))
            return true;
    for (enum table_name name = 0; name < TABLE_COUNT; name++)
        if (store->tables[name].form.path && strcmp(path, store->tables[name].form.path) == 0)
            return true;
    return false;
}

static void tell_files(struct telling *work, bool whole)
{
    const struct bundle *bundle = &work->store->bundle;
    struct tally files = {0};
    for (size_t i = 0; !whole && i < KNOWN_COUNT; i++)
        if (known[i].what && an_bundle_find(bundle, known[i].path))
            buffer_add_text(next_item(work), known[i].what);
    for (size_t i = 0; i < an_bundle_count(bundle); i++) {
        const struct an_member *member = an_bundle_at(bundle, i);
        if (member && !member->folder &&
            (member->outside || (!whole && !is_known(work->store, member->path))))
            count(&files, span_of(member->path));
    }
    tell_tally(work, "the file", files);
}

/* `shown` is how many of its columns the graph has in some form. */
static bool has_more(const struct store *store, enum table_name name, size_t shown)
{
    return store->tables[name].rows > 0 && store->tables[name].parquet->field_count > shown;
}

static bool registry_has_attributes(struct store *store)
{
    struct error ignored;
    const struct cells *cells =
        an_table_cells(store, TABLE_REGISTRY, "attributes", TEXT_TYPE, &ignored);
    for (uint64_t row = 0; cells && row < cells->rows; row++)
        if (an_text(cells, row).size > strlen("{}"))
            return true;
    return false;
}

/* `_slices` holds each as an f32. */
static bool has_long_weights(struct store *store, enum table_name name)
{
    struct error ignored;
    const struct cells *cells = an_table_cells(store, name, "weight", REAL_TYPE, &ignored);
    for (uint64_t row = 0; cells && row < cells->rows; row++) {
        double weight;
        if (an_real(cells, row, &weight) && !isnan(weight) && an_widen((float)weight) != weight)
            return true;
    }
    return false;
}

static void tell_slices_and_layers(struct telling *work)
{
    struct store *store = work->store;
    const struct an_table *in_slices = &store->tables[TABLE_EDGE_SLICE_ATTRIBUTES];
    struct span active = dictionary_at(store->ids[SCOPE_GRAPH], ACTIVE_SLICE).label;
    if (has_more(store, TABLE_SLICE_ATTRIBUTES, 1) || registry_has_attributes(store))
        buffer_add_text(next_item(work), "the attributes of slices");
    if (has_more(store, TABLE_EDGE_SLICE_ATTRIBUTES,
                 2 + (an_table_find(in_slices, "weight") != PARQUET_NO_COLUMN)))
        buffer_add_text(next_item(work), "the attributes of edges in slices");
    if (has_long_weights(store, TABLE_EDGE_SLICES) ||
        has_long_weights(store, TABLE_EDGE_SLICE_ATTRIBUTES))
        buffer_add_text(next_item(work), "the last digits of weights in slices");
    if (!span_equal(active, span_of("default")))
        buffer_printf(next_item(work), "that the slice %s is active",
                      QUOTE(active.data, active.size));
    if (has_more(store, TABLE_NODE_LAYER_ATTRIBUTES, 0))
        buffer_add_text(next_item(work), "the attributes of nodes in layers");
    if (store->aspects > 0 && !work->to_annnet)
        buffer_add_text(next_item(work), "the names of the aspects");
}

static void tell_columns(struct telling *work)
{
    struct tally hidden = {0};
    struct tally typed = {0};
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct an_table *table = &work->store->tables[an_attribute_table(scope)];
        for (size_t field = 0; field < table->parquet->field_count; field++) {
            struct span name = span_of(table->parquet->fields[field].name);
            if (field == an_table_find(table, table->form.key))
                continue;
            if (!an_field_is_shown(table, field))
                count(&hidden, name);
            else if (table->parquet->fields[field].stands_in)
                count(&typed, name);
        }
    }
    tell_tally(work, "the column", hidden);
    tell_tally(work, "the stored type of the attribute", typed);
}

static void tell_structure(struct telling *work)
{
    struct store *store = work->store;
    struct tally entities = {0};
    for (uint64_t slot = 0; slot < store->slots[SCOPE_NODES]; slot++)
        if (!an_listed(store, SCOPE_NODES, slot))
            count(&entities, dictionary_at(store->ids[SCOPE_NODES], slot).label);
    tell_tally(work, "the edge entity", entities);
    if (work->to_annnet || store->tables[TABLE_HYPEREDGES].rows == 0)
        return;
    struct error ignored;
    struct edge_reader reader;
    struct tally pairs = {0};
    const struct cells *ids = an_table_cells(store, store->edges, "edge_id", TEXT_TYPE, &ignored);
    bool ok = an_edge_reader_open(&reader, store, false, &ignored) && ids;
    for (uint64_t slot = 0; ok && slot < store->slots[SCOPE_EDGES]; slot++) {
        const struct edge *edge = &reader.edge;
        ok = an_edge_read(&reader, slot, &ignored);
        if (ok && edge->hyper && an_term_count(edge) == 2 && !an_terms(edge)[0].target &&
            an_terms(edge)[1].target)
            count(&pairs, an_text(ids, slot));
    }
    an_edge_reader_close(&reader);
    tell_tally(work, "the kind of the two-ended hyperedge", pairs);
}

void an_tell_left_behind(const struct container *container, const struct graph *graph,
                         const struct format *to, const struct notices *notices)
{
    struct telling work = {an_container_of(container)->store, notices,
                           .to_annnet = to == &annnet_format};
    bool whole = work.to_annnet && annnet_format.copies(container, graph);
    if (!whole) {
        tell_structure(&work);
        tell_slices_and_layers(&work);
        tell_columns(&work);
    }
    tell_files(&work, whole);
    flush(&work);
    buffer_free(&work.list);
}
