/* A folder with a table of vertices (id) and one of edges (src, dst), as GraphFrames takes them. */
#include "formats/parquet_graph/stored.h"
#include "model/values/name.h"

#include <errno.h>
#include <fcntl.h>
#include <strings.h>

#define VERTEX_NAMES "vertices.parquet", "vertices", "nodes.parquet", "nodes"
#define EDGE_NAMES "edges.parquet", "edges"

const char *const parquet_table_names[SCOPE_GRAPH][5] = {{VERTEX_NAMES}, {EDGE_NAMES}};
static const char *const tables[] = {EDGE_NAMES, VERTEX_NAMES, NULL};
static const char *const owned[] = {EDGE_NAMES,
                                    VERTEX_NAMES,
                                    ".edges.parquet.crc",
                                    ".edges.crc",
                                    ".vertices.parquet.crc",
                                    ".vertices.crc",
                                    ".nodes.parquet.crc",
                                    ".nodes.crc",
                                    NULL};

/* An edit may add only what comes back as it was. */
static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    if (scope == SCOPE_GRAPH && !type_equal(type, IDS_TYPE))
        return error_set(err, EINVAL, "Parquet keeps a graph's attributes as text; use string");
    if (type.dimension > 1 || kind_has_labels(type.kind))
        return error_set(err, EINVAL,
                         "Parquet has no type %s; use a number, bool, string or json, or convert "
                         "to ZXNet",
                         type_name(type).text);
    return export_allow_utf8(IDS_TYPE, span_of(name), err);
}

const struct rules parquet_edit_rules = {.allow_attribute = allow_attribute,
                                         .allow_missing = export_allow_missing,
                                         .allow_text = export_allow_utf8,
                                         .renumbers = true,
                                         .keeps_node_ids = true,
                                         .retires_ids = true,
                                         .text_ids = true};
static const struct rules write_rules = {EXPORT_RULES, .allow_attribute = export_allow_attribute,
                                         .allow_text = export_allow_utf8};

/* Spark and DuckDB ignore case. */
static bool is_reserved(enum scope scope, const char *name)
{
    return (scope != SCOPE_GRAPH && strcasecmp(name, "id") == 0) ||
           (scope == SCOPE_EDGES && (strcasecmp(name, "src") == 0 || strcasecmp(name, "dst") == 0));
}

const struct naming parquet_naming = {&write_rules, is_reserved, .ignores_case = true};

/* A mount has a directory edges too, but one with a schema in it. */
static bool probe(int directory)
{
    return folder_has(directory, "edges.parquet") ||
           (folder_has(directory, "edges") && !folder_has(directory, "edges/schema"));
}

/* A save goes to a twin of the folder, and would reach through a link to the files themselves. */
static bool may_write(const struct folder *folder, struct error *err)
{
    for (const char *const *name = tables; *name; name++) {
        struct stat link;
        struct stat target;
        if (fstatat(folder->descriptor, *name, &link, AT_SYMLINK_NOFOLLOW) == 0 &&
            fstatat(folder->descriptor, *name, &target, 0) == 0 && S_ISDIR(target.st_mode) &&
            (S_ISLNK(link.st_mode) || folder_is_mount_point(folder->descriptor, *name)))
            return error_set(err, EROFS,
                             "%s/%s: it is a link or a mount point; to edit the graph, "
                             "put the directory itself there",
                             folder->name, *name);
    }
    return folder_members_writable(folder, tables, err);
}

static void describe(const struct container *container, struct buffer *out)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct parts *parts = stored_origin(container)->ids[scope].parts;
        size_t count =
            dictionary_count(((const struct stored *)container)->placements[scope].paths);
        buffer_printf(out, "%s parts: %zu\n", scope_noun(scope),
                      count > 0 || !parts ? count : parts->count);
        for (size_t key = 0; parts && key < parts->key_count; key++)
            buffer_printf(out, "%s partition key: %s\n", scope_noun(scope),
                          name_spell(parts->keys[key]).text);
    }
}

static void tell_left_behind(const struct container *container, const struct graph *graph,
                             const struct format *to, const struct notices *notices)
{
    for (enum scope scope = 0; !to->only_shows && scope < SCOPE_GRAPH; scope++) {
        const struct parts *parts = stored_origin(container)->ids[scope].parts;
        for (size_t i = 0; parts && i < parts->list->table->field_count; i++) {
            const struct parquet_field *field = &parts->list->table->fields[i];
            if (field->stands_in && graph_attribute(graph, scope, field->name))
                notice(notices,
                       "%s/attrs/%s: its stored type, such as a date or a decimal, is "
                       "left behind; its values are text",
                       scope_name(scope), name_spell(field->name).text);
        }
    }
}

const struct format parquet_format = {
    .name = "parquet",
    .extensions = {".parquet"},
    .rules = &write_rules,
    .has_parts = true,
    .directory =
        &(const struct directory_format){
            .landmark = "the Parquet table edges",
            .watched = tables,
            .watched_trees = tables,
            .owned = owned,
            .probe = probe,
            .open = parquet_graph_open,
            .build = parquet_graph_build,
            .write = parquet_graph_write,
            .may_write = may_write,
        },
    .check = parquet_graph_check,
    .describe = describe,
    .tell_left_behind = tell_left_behind,
};
