#include "formats/annnet/annnet.h"

#include "formats/annnet/archive.h"
#include "formats/annnet/columns.h"
#include "formats/annnet/directory.h"
#include "formats/annnet/json_span.h"
#include "formats/annnet/probe.h"
#include "formats/annnet/rules.h"
#include "formats/annnet/save.h"
#include "formats/directory_format.h"
#include "model/value_print.h"

#include <stdlib.h>

static void destroy_container(void *object)
{
    struct an_container *own = object;
    an_chunks_free(own);
    an_bundle_free(&own->bundle);
    release(own->store);
    release(own->container.file);
    release(own->container.graph);
    release(own->container.origin);
    free(own);
}

static struct an_container *new_container(struct error *err)
{
    struct an_container *own = calloc(1, sizeof *own);
    if (!own) {
        error_memory(err);
        return NULL;
    }
    shared_init(&own->container.shared, destroy_container);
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

static bool open_bundle(struct an_container *own, const struct notices *notices, struct error *err)
{
    struct bundle copy;
    if (!an_bundle_copy(&copy, &own->bundle, err)) {
        an_bundle_free(&copy);
        return false;
    }
    bool ok = (own->store = an_store_open(&copy, err)) &&
              (own->container.graph = an_graph_of(own->store, err));
    if (ok)
        an_tell_unshown(own->store, notices);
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

static struct container *open_blank(enum packing packing, const char *name, struct error *err)
{
    struct an_container *own = new_container(err);
    if (own)
        own->bundle.packing = packing;
    const char *top = packing == PACKING_DIRECTORY ? "" : "graph.annnet/";
    return finish(own,
                  own && an_bundle_label(&own->bundle, name, top, err) &&
                      an_blank(&own->bundle, err) && open_bundle(own, NULL, err),
                  err);
}

/* `packing` and `name` are for a new store, where there is no basis. */
static struct an_container *next_version(const struct container *basis, const struct graph *graph,
                                         enum packing packing, const char *name, struct error *err)
{
    struct container *from = basis ? retain(basis) : open_blank(packing, name, err);
    struct an_container *own = from ? new_container(err) : NULL;
    if (own) {
        own->store = retain(an_container_of(from)->store);
        own->container.origin = retain(container_origin(from));
        own->container.graph = retain(graph);
        clock_gettime(CLOCK_REALTIME, &own->container.modified);
    }
    bool ok = own && an_save(an_container_of(from), graph, &own->bundle, err);
    release(from);
    if (ok)
        return own;
    release(own);
    return NULL;
}

static struct container *save_archive(const struct container *basis, const struct graph *graph,
                                      struct output *output, struct error *err)
{
    struct an_container *own =
        next_version(basis, graph, PACKING_ZIP, output_file(output)->name, err);
    const struct container *origin = own ? own->container.origin : NULL;
    if (origin && origin->graph == graph) {
        output_copy(output, origin->file, 0, origin->file->size);
        own->container.file = output_finish(output, err);
    } else if (origin) {
        own->container.file = an_archive_write(&own->bundle, origin->file, output, err);
    }
    return finish(own, own && own->container.file, err);
}

static struct container *draft_directory(const struct container *basis, const struct graph *graph,
                                         struct error *err)
{
    struct an_container *own = next_version(basis, graph, PACKING_DIRECTORY, "", err);
    return finish(own, own, err);
}

static struct container *build_directory(const struct container *current,
                                         const struct container *basis, const struct graph *graph,
                                         const struct folder *into, struct error *err)
{
    struct an_container *own = next_version(basis, graph, PACKING_DIRECTORY, into->name, err);
    const struct bundle *held = current ? &an_container_of(current)->bundle : NULL;
    return finish(own, own && an_directory_write(into, held, &own->bundle, err), err);
}

static uint64_t rows_of(const struct an_container *own, enum sheet_name name)
{
    const char *path = own->store->sheets[name].form.path;
    const struct an_member *member = an_bundle_find(&own->bundle, path);
    struct error ignored;
    struct parquet_table *table = member ? an_table_open(&own->bundle, member, &ignored) : NULL;
    uint64_t rows = table ? table->rows : 0;
    release(table);
    return rows;
}

static void describe_key(struct buffer *out, const char *title, struct span manifest,
                         const char *key)
{
    struct buffer storage = {0};
    struct span value = an_json_get(manifest, key);
    if (value.size > 0) {
        buffer_printf(out, "%s: ", title);
        value_print_escaped(out, an_json_string(value, &storage));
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
                  (uintmax_t)rows_of(own, SHEET_HYPEREDGES),
                  (uintmax_t)rows_of(own, SHEET_REGISTRY), own->store->aspects);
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
    .draft = draft_directory,
};

const struct format annnet_format = {
    .name = "annnet",
    .extension = ".annnet",
    .rules = &an_rules,
    .directory = &as_directory,
    .probe = an_probe,
    .open = open_archive,
    .check = an_check,
    .save = save_archive,
    .describe = describe,
    .list_extras = an_list_extras,
    .read_chunk = an_read_chunk,
    .print_chunk = an_print_chunk,
};
