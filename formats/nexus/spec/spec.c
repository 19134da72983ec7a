#include "formats/nexus/spec/spec.h"

#include "formats/directory_format.h"
#include "formats/nexus/extras.h"
#include "formats/nexus/gate.h"
#include "formats/nexus/probe.h"
#include "formats/nexus/spec/database.h"
#include "formats/nexus/spec/values.h"
#include "formats/nexus/spec/vectors.h"

#include <errno.h>

#define LOCK_NAME CATALOG_NAME "-lock"

static const char *const members[] = {"nodes.store", "rels.store", "props.store", "strings.store",
                                      CATALOG_NAME,  LOG_NAME,     "indexes",     NULL};

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    const char *key = mapping_key(name);
    bool like_vectors = scope == SCOPE_NODES && span_starts_with(span_of(key), VECTORS_PREFIX);
    if (like_vectors && type.kind == KIND_F32)
        return vectors_refuse_edit(key, err);
    if (strlen(key) > CATALOG_NAME_MAX)
        return error_set(err, EINVAL, "a property's name takes up to %d bytes here; rename %s",
                         CATALOG_NAME_MAX, QUOTE(key, strlen(key)));
    return nexus_rules.allow_attribute(scope, like_vectors ? key : name, type, err);
}

static bool allow_missing(struct type type)
{
    return nexus_rules.allow_missing(type);
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    struct buffer storage = {0};
    struct value value;
    bool ok = nexus_rules.allow_text(type, text, err) &&
              (type.kind != KIND_JSON ||
               value_of_cell(KIND_JSON, (struct cell){text.data, text.size, false}, &storage,
                             &value, err));
    buffer_free(&storage);
    return ok;
}

static struct graph *complete(const struct graph *before, const struct graph *after,
                              struct error *err)
{
    return vectors_check_kept(before, after, err) ? nexus_rules.complete(before, after, err) : NULL;
}

static const struct rules rules = {
    .allow_attribute = allow_attribute,
    .allow_missing = allow_missing,
    .allow_text = allow_text,
    .complete = complete,
    .renumbers = true,
    .keeps_node_ids = true,
    .always_directed = true,
};

static struct container *open_directory(const struct folder *folder, struct error *err)
{
    return (struct container *)database_open(folder, err);
}

static bool may_write(const struct folder *folder, struct error *err)
{
    struct stat log;
    if (!gate_may_write(folder, LOCK_NAME, members, err))
        return false;
    return fstatat(folder->descriptor, LOG_NAME, &log, 0) != 0 || log.st_size == 0 ||
           error_set(err, EROFS,
                     "%s/" LOG_NAME ": the log is not empty, and its format is not specified; have "
                     "Nexus apply and empty it to edit",
                     folder->name);
}

static bool exclude(const struct folder *folder, int *hold, struct error *err)
{
    return gate_exclude(folder, LOCK_NAME, hold, err);
}

static void describe(const struct container *container, struct buffer *out)
{
    const struct database *database = (const struct database *)container;
    for (enum store_id store = 0; store < STORE_COUNT; store++) {
        const struct pages *pages = &database->stores->pages[store];
        buffer_printf(out, "%s: %s, %ju bytes used\n", store_file_name(store),
                      pages->paged ? "paged" : "flat", (uintmax_t)pages->used);
    }
}

static void tell_left_behind(const struct container *container, const struct graph *graph,
                             const struct format *to, const struct notices *notices)
{
    (void)graph, (void)to;
    const struct database *database = (const struct database *)container;
    for (size_t i = 0; database->catalog && i < database->catalog->table_count; i++)
        nexus_tell_table_left(database->catalog->tables[i], notices);
    for (unsigned label = 0; label < LABELS_MAX; label++) {
        if (database->indexes[INDEX_HNSW][label])
            notice(notices, "the vector index %s is not converted; build it again",
                   index_path(INDEX_HNSW, label).text);
        if (database->full_text_labels >> label & 1)
            notice(notices, "the full-text index %s is not converted; build it again",
                   full_text_path(label).text);
    }
}

static const struct directory_format directory = {
    .watched = members,
    .owned = members,
    .probe = nexus_probe_spec,
    .open = open_directory,
    .build = database_build,
    .may_write = may_write,
    .exclude = exclude,
};

const struct format nexus_spec_format = {
    .name = "nexus-spec",
    .rules = &rules,
    .directory = &directory,
    .check = database_check,
    .describe = describe,
    .list_extras = nexus_list_extras,
    .tell_left_behind = tell_left_behind,
    .print_chunk = database_print_chunk,
};
