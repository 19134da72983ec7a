/* Creates a directory: makes the files of a server's first start, then saves the graph into it. */
#include "formats/nexus/engine/carry.h"
#include "formats/nexus/first_edit.h"
#include "formats/nexus/mapping.h"

#include <errno.h>
#include <unistd.h>

#define FIRST_STORE_BYTES ((off_t)1 << 20)

struct __attribute__((packed)) metadata {
    uint32_t version;
    uint64_t epoch;
    uint32_t page_size;
};

static bool make_file(const struct folder *into, const char *path, off_t size, struct error *err)
{
    int descriptor = folder_new_file(into, path, err);
    if (descriptor < 0)
        return false;
    bool ok = ftruncate(descriptor, size) == 0 || error_errno(err, "%s/%s", into->name, path);
    close(descriptor);
    return ok;
}

/* The engine adds the tables that are missing. */
static bool make_catalog(const struct engine *from, const struct folder *into, struct error *err)
{
    static const char *const tables[] = {
        "label_name_to_id", "label_id_to_name", "type_name_to_id", "type_id_to_name",
        "key_name_to_id",   "key_id_to_name",   "constraints",
    };
    static const struct metadata metadata = {.version = 1, .page_size = 8192};
    static const char no_statistics[28];
    struct buffer edits = {0};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        catalog_add_table(&edits, tables[i]);
    catalog_put(&edits, "metadata", span_of("main"),
                (struct span){(const char *)&metadata, sizeof metadata});
    catalog_put(&edits, "statistics", span_of("main"),
                (struct span){no_statistics, sizeof no_statistics});
    if (from)
        carry_keys(from, &edits);
    bool ok = catalog_write(into, CATALOG_PATH, NULL, &edits, err);
    buffer_free(&edits);
    return ok;
}

/* `from` may be NULL. */
static struct container *create(const struct engine *from, const struct graph *graph,
                                const struct folder *into, struct error *err)
{
    bool ok = make_catalog(from, into, err) && make_file(into, "wal.log", 0, err);
    for (size_t i = STORE_PROPERTIES; ok && i < STORE_COUNT; i++)
        ok = make_file(into, engine_store_paths[i], FIRST_STORE_BYTES, err);
    struct container *empty = ok ? engine_open(into, err) : NULL;
    struct graph *content =
        empty ? nexus_first_edit(&nexus_rules, empty->graph, graph, into->notices, err) : NULL;
    struct container *saved = content ? engine_save(empty, content, into, err) : NULL;
    release(content);
    release(empty);
    return saved;
}

/* The constraints come after the graph, so one that `from` already breaks refuses nothing. */
bool engine_create(const struct container *from, const struct graph *graph,
                   const struct folder *into, struct error *err)
{
    struct container *made = create(from ? engine_of(from) : NULL, graph, into, err);
    bool ok = made && (!from || carry_rest(engine_of(from), engine_of(made), into, err));
    release(made);
    return ok;
}
