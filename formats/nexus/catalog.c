#include "formats/nexus/catalog.h"

#include "formats/nexus/lmdb_job.h"
#include "model/base/bounds.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define PAGE_BYTES 4096
#define META_PAGE_SIZE_AT 40 /* where the first meta page has the size of all pages */

static void destroy_catalog(void *object)
{
    struct catalog *catalog = object;
    free(catalog->tables);
    free(catalog->rows);
    free(catalog->bytes);
    free(catalog);
}

/* Takes over the dump's bytes. */
static struct catalog *catalog_of_dump(struct buffer *dump, struct error *err)
{
    size_t counts[ITEM_END + 1] = {0};
    struct item item;
    for (struct span rest = buffer_span(dump); item_next(&rest, &item) && item.kind < ITEM_END;)
        counts[item.kind]++;
    struct catalog *catalog = calloc(1, sizeof *catalog);
    if (catalog) {
        shared_init(&catalog->shared, destroy_catalog);
        catalog->tables = calloc(counts[ITEM_TABLE] + 1, sizeof *catalog->tables);
        catalog->rows = calloc(counts[ITEM_ROW] + 1, sizeof *catalog->rows);
    }
    if (!catalog || !catalog->tables || !catalog->rows) {
        release(catalog);
        error_memory(err);
        return NULL;
    }
    struct catalog_row *row = catalog->rows;
    for (struct span rest = buffer_span(dump); item_next(&rest, &item) && item.kind < ITEM_END;) {
        if (item.kind == ITEM_TABLE) {
            catalog->tables[catalog->table_count++] = (struct catalog_table){item.key.data, 0, row};
        } else if (item.kind == ITEM_ROW && catalog->table_count > 0) {
            *row++ = (struct catalog_row){item.key, item.value};
            catalog->tables[catalog->table_count - 1].count++;
        }
    }
    catalog->bytes = dump->data;
    *dump = (struct buffer){0};
    return catalog;
}

/* Pages of zeros stay holes: some systems make the file as large as its map. */
static struct file *image_of(const struct store *store, const char *name, struct error *err)
{
    struct file *image = file_from_bytes((struct span){0}, name, err);
    uint64_t size = store ? store_size(store) : 0;
    bool ok = image && (ftruncate(image->descriptor, (off_t)size) == 0 ||
                        error_errno(err, "%s: cannot make a copy in memory", name));
    char page[PAGE_BYTES];
    for (uint64_t at = 0; ok && at < size; at += sizeof page) {
        struct span piece = {page, size - at < sizeof page ? size - at : sizeof page};
        ok = store_read(store, at, page, piece.size, err) &&
             (bytes_are_zero(page, piece.size) ||
              descriptor_write(image->descriptor, at, piece, name, err));
    }
    if (ok && file_restamp(image, err))
        return image;
    release(image);
    return NULL;
}

/* `*image` is the edited data file, for the caller to release. */
static struct catalog *run(const struct store *store, const char *name, const struct buffer *edits,
                           struct file **image, struct error *err)
{
    struct buffer dump = {0};
    struct catalog *catalog = NULL;
    *image = buffer_ok(edits, err) ? image_of(store, name, err) : NULL;
    if (*image && lmdb_job_run(*image, buffer_span(edits), &dump, err) && file_restamp(*image, err))
        catalog = catalog_of_dump(&dump, err);
    buffer_free(&dump);
    return catalog;
}

struct catalog *catalog_read(const struct store *store, struct error *err)
{
    struct file *image;
    struct catalog *catalog = run(store, store_name(store), &(struct buffer){0}, &image, err);
    release(image);
    return catalog;
}

static bool patch_range(struct patch *patch, const struct file *image, uint64_t from, uint64_t to,
                        struct error *err)
{
    char old[PAGE_BYTES];
    char new[PAGE_BYTES];
    for (uint64_t at = from; at < to; at += sizeof new) {
        size_t size = to - at < sizeof new ? to - at : sizeof new;
        if (!file_read(image, at, new, size, err) || !store_read(patch->store, at, old, size, err))
            return false;
        if (at >= store_size(patch->store) || memcmp(old, new, size) != 0)
            patch_write(patch, at, new, size);
    }
    return true;
}

/* As LMDB commits: pages that nothing uses yet, and then the meta page that leads to them. */
static bool patch_to(struct patch *patch, const struct file *image, struct error *err)
{
    uint32_t page_size;
    if (!file_read(image, META_PAGE_SIZE_AT, &page_size, sizeof page_size, err) ||
        !patch_range(patch, image, 2 * (uint64_t)page_size, image->size, err))
        return false;
    patch_barrier(patch);
    return patch_range(patch, image, 0, 2 * (uint64_t)page_size, err);
}

struct catalog *catalog_patch(struct patch *patch, const struct buffer *edits, struct error *err)
{
    struct file *image;
    struct catalog *catalog = run(patch->store, store_name(patch->store), edits, &image, err);
    if (catalog && !patch_to(patch, image, err)) {
        release(catalog);
        catalog = NULL;
    }
    release(image);
    return catalog;
}

bool catalog_write(const struct folder *folder, const char *path, const struct store *from,
                   const struct buffer *edits, struct error *err)
{
    struct file *image;
    struct catalog *catalog = run(from, folder->name, edits, &image, err);
    char *bytes = catalog ? bounded_malloc(image->size + 1) : NULL;
    bool ok = catalog && (bytes || error_memory(err)) &&
              file_read(image, 0, bytes, image->size, err) &&
              folder_write_file(folder, path, (struct span){bytes, image->size}, err);
    free(bytes);
    release(catalog);
    release(image);
    return ok;
}

struct catalog_table catalog_table(const struct catalog *catalog, const char *name)
{
    for (size_t i = 0; catalog && i < catalog->table_count; i++)
        if (strcmp(catalog->tables[i].name, name) == 0)
            return catalog->tables[i];
    return (struct catalog_table){.name = name};
}

struct table_names {
    char by_name[32];
    char by_id[32];
};

static struct table_names tables_of(const char *kind)
{
    struct table_names names;
    (void)snprintf(names.by_name, sizeof names.by_name, "%s_name_to_id", kind);
    (void)snprintf(names.by_id, sizeof names.by_id, "%s_id_to_name", kind);
    return names;
}

struct dictionary *catalog_names(const struct catalog *catalog, const char *kind, const char *name,
                                 struct error *err)
{
    struct table_names tables = tables_of(kind);
    struct catalog_table table = catalog_table(catalog, tables.by_name);
    struct dictionary *names = dictionary_new(err);
    for (size_t i = 0; names && i < table.count; i++) {
        struct catalog_row row = table.rows[i];
        uint32_t id = row.value.size == sizeof id ? load_u32(row.value.data) : UINT32_MAX;
        if (id > INT32_MAX || dictionary_label(names, (int32_t)id, &(struct span){0}))
            error_set(err, EIO, "%s: the %s %s has no id of its own; restore it from a copy", name,
                      kind, QUOTE(row.key.data, row.key.size));
        else if (dictionary_add(names, (int32_t)id, row.key, err))
            continue;
        release(names);
        names = NULL;
    }
    return names;
}

void catalog_add_table(struct buffer *edits, const char *table)
{
    item_add(edits, (struct item){ITEM_TABLE, {table, strlen(table) + 1}, {0}});
}

void catalog_put(struct buffer *edits, const char *table, struct span key, struct span value)
{
    catalog_add_table(edits, table);
    item_add(edits, (struct item){ITEM_ROW, key, value});
}

void catalog_delete(struct buffer *edits, const char *table, struct span key)
{
    catalog_add_table(edits, table);
    item_add(edits, (struct item){ITEM_DELETE, key, {0}});
}

void catalog_rename(struct buffer *edits, const char *kind, const struct dictionary *before,
                    const struct dictionary *after, bool big_endian_keys)
{
    struct table_names tables = tables_of(kind);
    /* Delete all old names before adding new ones: two ids may have swapped their names. */
    for (int adding = 0; adding <= 1 && before != after; adding++) {
        const struct dictionary *from = adding ? after : before;
        for (size_t i = 0; i < dictionary_count(from); i++) {
            struct dictionary_entry entry = dictionary_at(from, i);
            struct span other;
            if (dictionary_label(adding ? before : after, entry.code, &other) &&
                span_equal(other, entry.label))
                continue;
            uint32_t id = (uint32_t)entry.code;
            uint32_t ordered = big_endian_keys ? __builtin_bswap32(id) : id;
            struct span key = {(const char *)&ordered, sizeof ordered};
            if (adding) {
                catalog_put(edits, tables.by_name, entry.label,
                            (struct span){(const char *)&id, sizeof id});
                catalog_put(edits, tables.by_id, key, entry.label);
            } else {
                catalog_delete(edits, tables.by_name, entry.label);
                catalog_delete(edits, tables.by_id, key);
            }
        }
    }
}
