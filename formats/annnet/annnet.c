#include "formats/annnet/annnet.h"

#include "formats/annnet/graph/columns.h"
#include "formats/annnet/graph/rules.h"
#include "formats/annnet/probe.h"
#include "formats/annnet/save/save.h"
#include "formats/annnet/store/archive.h"
#include "formats/annnet/store/directory.h"
#include "formats/annnet/store/json_member.h"
#include "formats/directory_format.h"
#include "model/values/value_print.h"

#include <stdlib.h>
#include <unistd.h>

static void destroy_container(void *object)
{
    struct an_container *own = object;
    an_chunks_free(own);
    an_bundle_free(&own->bundle);
    release(own->store);
    container_destroy(&own->container);
}

static struct an_container *new_container(struct error *err)
{
    struct an_container *own = shared_new(sizeof *own, destroy_container, err);
    if (!own)
        return NULL;
    own->container.format = &annnet_format;
    return own;
}

static struct container *finish(struct an_container *own, bool ok, struct error *err)
{
    if (!ok || !an_chunks_list(own, err)) {
        release(own);
        return NULL;
    }
    for (size_t i = 0; i < own->container.chunk_count; i++)
        own->container.size += own->container.chunks[i].size;
    return &own->container;
}

/* The sidecar file records a hash of the store, which annnet checks and an edit invalidates. */
static void tell_of_sidecar(const char *name, const struct notices *notices)
{
    struct buffer path = {0};
    buffer_add_text(&path, name);
    while (path.size > 0 && path.data[path.size - 1] == '/')
        path.size--;
    buffer_add_text(&path, ".annnet-sidecar");
    if (notices && buffer_text(&path) && access(path.data, F_OK) == 0)
        notice(notices,
               "%s: this is neither read nor kept in step; after an edit, move it away, or annnet "
               "refuses the store",
               path.data);
    buffer_free(&path);
}

static bool open_bundle(struct an_container *own, const struct notices *notices, struct error *err)
{
    struct bundle copy;
    if (!an_bundle_copy(&copy, &own->bundle, err)) {
        an_bundle_free(&copy);
        return false;
    }
    bool ok = (own->store = an_store_open(&copy, err)) &&
              (own->container.graph = an_graph_of(own->store, err));
    if (ok) {
        an_tell_unshown(own->store, notices);
        tell_of_sidecar(own->bundle.name, notices);
    }
    return ok;
}

static struct container *open_archive(struct file *file, const struct notices *notices,
                                      struct error *err)
{
    struct an_container *own = new_container(err);
    if (own)
        own->container.file = retain(file);
    return finish(own,
                  own && an_archive_read(file, &own->bundle, err) && open_bundle(own, notices, err),
                  err);
}

static struct container *open_directory(const struct folder *folder, struct error *err)
{
    struct an_container *own = new_container(err);
    return finish(own,
                  own && an_directory_read(folder, &own->bundle, &own->container.modified, err) &&
                      open_bundle(own, folder->notices, err),
                  err);
}

/* annnet 0.4 opens only layout C, so an older store is converted rather than copied. */
static bool is_copy(const struct container *from, const struct graph *graph)
{
    return from && graph == from->graph && an_container_of(from)->store->layout == LAYOUT_C;
}

/* What the first save of a new store starts from. `from` may be NULL. */
static struct container *open_new(enum packing packing, const char *name, const struct graph *graph,
                                  const struct container *from, struct error *err)
{
    struct an_container *own = new_container(err);
    if (own)
        own->bundle.packing = packing;
    const char *top = packing == PACKING_DIRECTORY ? "" : "graph.annnet/";
    struct store *source = from ? an_container_of(from)->store : NULL;
    bool whole = is_copy(from, graph);
    bool ok = own && an_bundle_label(&own->bundle, name, top, err) &&
              (whole ? an_repack(&own->bundle, &an_container_of(from)->bundle, err)
                     : an_blank(&own->bundle, graph, source, err)) &&
              open_bundle(own, NULL, err);
    if (ok && source && !whole && (ok = an_table_get(source, TABLE_HYPEREDGES, err)))
        own->store->converted_from = retain(source);
    return finish(own, ok, err);
}

static struct an_container *next_version(const struct container *basis, const struct graph *graph,
                                         struct error *err)
{
    struct an_container *own = new_container(err);
    if (!own)
        return NULL;
    own->store = retain(an_container_of(basis)->store);
    own->container.origin = retain(container_origin(basis));
    own->container.graph = retain(graph);
    clock_gettime(CLOCK_REALTIME, &own->container.modified);
    if (an_save(an_container_of(basis), graph, &own->bundle, err))
        return own;
    release(own);
    return NULL;
}

static struct an_container *first_version(enum packing packing, const char *name,
                                          const struct graph *graph, const struct container *from,
                                          struct error *err)
{
    struct container *start = open_new(packing, name, graph, from, err);
    struct an_container *own =
        start ? next_version(start, is_copy(from, graph) ? start->graph : graph, err) : NULL;
    release(start);
    return own;
}

static struct container *write_archive(struct an_container *own, struct output *output,
                                       struct error *err)
{
    const struct container *origin = own ? own->container.origin : NULL;
    if (origin && origin->file && origin->graph == own->container.graph) {
        output_copy(output, origin->file, 0, origin->file->size);
        own->container.file = output_finish(output, err);
    } else if (origin) {
        own->container.file = an_archive_write(&own->bundle, origin->file, output, err);
    }
    return finish(own, own && own->container.file, err);
}

static struct container *save_archive_from(const struct container *from, const struct graph *graph,
                                           struct output *output, struct error *err)
{
    return write_archive(first_version(PACKING_ZIP, output_file(output)->name, graph, from, err),
                         output, err);
}

static bool write_new_archive(const struct container *from, const struct graph *graph,
                              struct output *output, struct error *err)
{
    return container_discard(save_archive_from(from, graph, output, err));
}

static struct container *save_archive(const struct container *basis, const struct graph *graph,
                                      struct output *output, struct error *err)
{
    return basis ? write_archive(next_version(basis, graph, err), output, err)
                 : save_archive_from(NULL, graph, output, err);
}

static struct container *preview_directory(const struct container *basis, const struct graph *graph,
                                           struct error *err)
{
    struct an_container *own = basis ? next_version(basis, graph, err)
                                     : first_version(PACKING_DIRECTORY, "", graph, NULL, err);
    return finish(own, own, err);
}

static bool write_directory(const struct container *from, const struct graph *graph,
                            const struct folder *into, struct error *err)
{
    struct an_container *own = first_version(PACKING_DIRECTORY, into->name, graph, from, err);
    bool ok = own && an_directory_write(into, NULL, &own->bundle, err);
    release(own);
    return ok;
}

static struct container *build_directory(const struct container *current,
                                         const struct container *basis, const struct graph *graph,
                                         const struct folder *into, struct error *err)
{
    struct an_container *own = basis
                                   ? next_version(basis, graph, err)
                                   : first_version(PACKING_DIRECTORY, into->name, graph, NULL, err);
    const struct bundle *held = current ? &an_container_of(current)->bundle : NULL;
    return finish(own, own && an_directory_write(into, held, &own->bundle, err), err);
}

static uint64_t rows_of(const struct an_container *own, enum table_name name)
{
    const char *path = own->store->tables[name].form.path;
    const struct an_member *member = an_bundle_find(&own->bundle, path);
    struct error ignored;
    struct parquet_table *parquet = member ? an_parquet_open(&own->bundle, member, &ignored) : NULL;
    uint64_t rows = parquet ? parquet->rows : 0;
    release(parquet);
    return rows;
}

static void describe_key(struct buffer *out, const char *title, struct span manifest,
                         const char *key)
{
    struct buffer storage = {0};
    struct span value = json_span_get(manifest, key);
    if (value.size > 0) {
        buffer_printf(out, "%s: ", title);
        value_print_escaped(out, json_span_string(value, &storage));
        buffer_add_char(out, '\n');
    }
    buffer_free(&storage);
}

static void describe(const struct container *container, struct buffer *out)
{
    static const char *const packings[] = {"zip", "tar.gz", "directory"};
    const struct an_container *own = an_container_of(container);
    buffer_printf(out, "layout: %c\ncontainer: %s\nhyperedges: %ju\nslices: %ju\naspects: %zu\n",
                  'A' + (int)own->store->layout, packings[own->bundle.packing],
                  (uintmax_t)rows_of(own, TABLE_HYPEREDGES),
                  (uintmax_t)rows_of(own, TABLE_REGISTRY), own->store->aspects);
    struct buffer manifest = {0};
    struct error ignored;
    if (an_json_edit(&own->bundle, MANIFEST, &manifest, &ignored)) {
        describe_key(out, "active slice", buffer_span(&manifest), "active_slice");
        describe_key(out, "annnet version", buffer_span(&manifest), "annnet_version");
        describe_key(out, "graph version", buffer_span(&manifest), "graph_version");
    }
    buffer_free(&manifest);
}

static const struct directory_format as_directory = {
    .landmark = "annnet's " MANIFEST,
    /* annnet writes every member anew: the manifest first, the graph's attributes last. */
    .watched =
        (const char *const[]){MANIFEST, "structure/edges.parquet", "structure/edge_weights.parquet",
                              "tables/_node_table.parquet", "tables/_edge_table.parquet",
                              "tables/vertex_attributes.parquet", "tables/edge_attributes.parquet",
                              "structure", "tables", "slices", GRAPH_ATTRIBUTES, NULL},
    /* All that a save may replace or remove, and the history. */
    .watched_trees =
        (const char *const[]){"structure", "tables", "slices", "layers", "cache", "audit", NULL},
    .probe = an_probe_directory,
    .open = open_directory,
    .build = build_directory,
    .write = write_directory,
    .preview = preview_directory,
};

const struct format annnet_format = {
    .name = "annnet",
    .extensions = {".annnet"},
    .rules = &an_rules,
    .directory = &as_directory,
    .probe = an_probe,
    .open = open_archive,
    .check = an_check,
    .save = save_archive,
    .write = write_new_archive,
    .copies = is_copy,
    .describe = describe,
    .list_extras = an_list_extras,
    .tell_left_behind = an_tell_left_behind,
    .read_chunk = an_read_chunk,
    .print_chunk = an_print_chunk,
};
