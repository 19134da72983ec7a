#include "formats/nexus/engine/neighbours.h"

#include "model/base/escape.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

/* Every 2.x server makes this one, and ordinary queries do not use it. */
#define SPARE_DATABASE "neo4j"

struct database_name {
    char text[NAME_MAX + 1];
};

static bool is_empty_store(int directory, const char *path)
{
    struct error ignored;
    struct store *store =
        store_open(&(struct folder){.descriptor = directory, .name = "."}, path, &ignored);
    bool empty = store && store_trim(store, &ignored) && store_size(store) == 0;
    release(store);
    return empty;
}

static bool add_if_database(void *context, const struct folder_entry *entry, struct error *err)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/nodes.store", entry->name);
    if (entry->name[0] == '.' || !folder_has(entry->directory, path) ||
        (strcmp(entry->name, SPARE_DATABASE) == 0 && is_empty_store(entry->directory, path)))
        return true;
    struct database_name name = {""};
    (void)snprintf(name.text, sizeof name.text, "%s", entry->name);
    buffer_add(context, &name, sizeof name);
    return buffer_ok(context, err);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(a, b);
}

bool neighbours_find(struct engine *engine, const struct folder *folder, struct error *err)
{
    engine->has_accounts =
        folder_has(folder->descriptor, "auth") || folder_has(folder->descriptor, "audit");
    struct buffer found = {0};
    /* The graph does not depend on them, so one that vanishes meanwhile is no failure. */
    (void)!folder_list(folder->descriptor, ".", add_if_database, &found, err);
    struct database_name *names = (struct database_name *)found.data;
    size_t count = found.size / sizeof *names;
    if (count > 0)
        qsort(names, count, sizeof *names, by_name);
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            buffer_add_text(&engine->databases, ", ");
        escape_add(&engine->databases, span_of(names[i].text), ESCAPE_PLAIN);
    }
    bool ok = buffer_ok(&found, err) && (buffer_text(&engine->databases) || error_memory(err));
    buffer_free(&found);
    return ok;
}
