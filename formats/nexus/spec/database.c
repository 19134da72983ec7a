#include "formats/nexus/spec/database.h"

#include "formats/nexus/encryption.h"
#include "formats/nexus/spec/columns.h"
#include "formats/nexus/spec/spec.h"
#include "formats/nexus/spec/vectors.h"
#include "model/base/clock.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static void destroy_database(void *object)
{
    struct database *database = object;
    release(database->stores);
    release(database->catalog_file);
    release(database->catalog);
    release(database->keys);
    release(database->log);
    for (unsigned label = 0; label < LABELS_MAX; label++) {
        release(database->indexes[INDEX_BITMAP][label]);
        release(database->indexes[INDEX_HNSW][label]);
        release(database->vectors[label]);
    }
    buffer_free(&database->chunk_sources);
    container_destroy(&database->container);
}

static struct database *database_new(struct error *err)
{
    struct database *database = shared_new(sizeof *database, destroy_database, err);
    if (!database)
        return NULL;
    database->container.format = &nexus_spec_format;
    return database;
}

static struct database *kept_if(bool ok, struct database *database)
{
    if (!ok)
        release(database);
    return ok ? database : NULL;
}

static bool open_if_there(const struct folder *folder, const char *path, struct file **file,
                          struct error *err)
{
    return (*file = folder_open_file(folder, path, err)) || err->code == ENOENT;
}

static bool check_version(const struct database *database, struct error *err)
{
    struct catalog_table table = catalog_table(database->catalog, "metadata");
    for (const struct catalog_row *row = table.rows; table.count-- > 0; row++)
        if (span_equal(row->key, span_of("version")) && !span_starts_with(row->value, "0.1."))
            return error_set(err, ENOTSUP,
                             "%s: the storage version is %s, and only 0.1 is specified; have "
                             "Nexus export the graph",
                             store_name(database->catalog_file),
                             QUOTE(row->value.data, row->value.size));
    return true;
}

static bool open_catalog(struct database *database, const struct folder *folder, struct error *err)
{
    if (!(database->catalog_file = store_open(folder, CATALOG_NAME, err)))
        return err->code == ENOENT;
    return nexus_check_unencrypted(database->catalog_file, err) &&
           (database->catalog = catalog_read(database->catalog_file, err)) &&
           check_version(database, err);
}

static bool add_vectors(struct database *database, const struct folder *folder, unsigned label,
                        struct error *err)
{
    struct graph *graph = database->container.graph;
    struct file **file = &database->indexes[INDEX_HNSW][label];
    if (!open_if_there(folder, index_path(INDEX_HNSW, label).text, file, err))
        return false;
    if (!*file)
        return true;
    struct column *column = vectors_open(*file, graph->scopes[SCOPE_NODES].slots, err);
    if (!(database->vectors[label] = column)) {
        if (err->code == EIO)
            notice(folder->notices, "its vectors are not shown: %s", err->message);
        return err->code == EIO;
    }
    char name[32];
    (void)snprintf(name, sizeof name, VECTORS_PREFIX "%u", label);
    return vectors_count(column) == 0 || graph_set_attribute(graph, SCOPE_NODES, name, column, err);
}

static bool make_graph(struct database *database, const struct spec_scan *scan, const char *name,
                       bool numeric, struct error *err)
{
    const struct catalog *catalog = database->catalog;
    struct dictionary *labels = catalog_names(catalog, "label", name, err);
    struct dictionary *types = labels ? catalog_names(catalog, "type", name, err) : NULL;
    if (types && (database->keys = catalog_names(catalog, "key", name, err)))
        database->container.graph = columns_graph(database->stores, scan, numeric ? NULL : labels,
                                                  numeric ? NULL : types, err);
    release(labels);
    release(types);
    return database->container.graph;
}

static bool read_graph(struct database *database, const struct folder *folder, struct error *err)
{
    struct spec_scan scan = {0};
    bool numeric = !database->catalog;
    if (numeric)
        notice(folder->notices, "%s: it has no " CATALOG_NAME ", so names show as numbers",
               folder->name);
    bool ok = scan_stores(&scan, database->stores, err) &&
              make_graph(database, &scan, folder->name, numeric, err);
    for (unsigned label = 0; ok && label < LABELS_MAX; label++)
        ok = add_vectors(database, folder, label, err);
    for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++)
        ok = columns_add_properties(database->container.graph, scope, database->stores,
                                    &scan.keys[scope], database->keys,
                                    numeric ? NULL : folder->notices, err);
    database->live_property_bytes = scan.live_property_bytes;
    database->dangling = scan.absent[SCOPE_EDGES];
    if (ok && database->dangling > 0)
        notice(folder->notices,
               "%s: %ju relationships of deleted nodes are not shown, and go when the structure "
               "is next edited",
               folder->name, (uintmax_t)database->dangling);
    scan_free(&scan);
    return ok;
}

static void count_member(struct container *container, uint64_t size, struct timespec modified)
{
    container->size += size;
    container->modified = time_later(container->modified, modified);
}

bool database_finish(struct database *database, const struct folder *folder, struct error *err)
{
    struct container *container = &database->container;
    for (enum store_id store = 0; store < STORE_COUNT; store++) {
        const struct file *file = database->stores->pages[store].file;
        count_member(container, file->size, file->modified);
    }
    if (database->catalog_file)
        count_member(container, store_size(database->catalog_file),
                     store_modified(database->catalog_file));
    for (unsigned label = 0; label < LABELS_MAX; label++) {
        if (!open_if_there(folder, index_path(INDEX_BITMAP, label).text,
                           &database->indexes[INDEX_BITMAP][label], err))
            return false;
        if (folder_has(folder->descriptor, full_text_path(label).text))
            database->full_text_labels |= (uint64_t)1 << label;
    }
    return open_if_there(folder, LOG_NAME, &database->log, err) &&
           database_list_chunks(database, err);
}

struct database *database_open(const struct folder *folder, struct error *err)
{
    struct database *database = database_new(err);
    return kept_if(database && (database->stores = stores_open(folder, err)) &&
                       open_catalog(database, folder, err) && read_graph(database, folder, err) &&
                       database_finish(database, folder, err),
                   database);
}

struct database *database_empty(struct error *err)
{
    struct database *database = database_new(err);
    if (database)
        database->is_blank = true;
    return kept_if(database && (database->stores = stores_new(err)) &&
                       make_graph(database, &(struct spec_scan){0}, "", false, err),
                   database);
}

struct database *database_successor(const struct database *old, const struct graph *graph,
                                    struct error *err)
{
    struct database *database = database_new(err);
    if (!database)
        return NULL;
    database->container.graph = retain(graph);
    database->container.origin = retain(container_origin(&old->container));
    for (unsigned label = 0; label < LABELS_MAX; label++) {
        database->indexes[INDEX_HNSW][label] = retain(old->indexes[INDEX_HNSW][label]);
        database->vectors[label] = retain(old->vectors[label]);
    }
    return database;
}
