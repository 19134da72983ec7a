#include "formats/parquet_graph/parts.h"

#include "formats/parquet_graph/hive.h"
#include "model/base/bounds.h"
#include "model/base/lines.h"
#include "model/base/parallel.h"
#include "model/base/search.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#define DEPTH_MAX 32
#define SPARE_DESCRIPTORS 256

struct listing {
    const struct folder *folder;
    struct buffer *found; /* of struct table_part */
    const char *path;
    unsigned depth;
};

static void destroy_parts(void *object)
{
    struct parts *parts = object;
    for (size_t i = 0; i < parts->count; i++) {
        free(parts->list[i].path);
        release(parts->list[i].table);
        release(parts->list[i].file);
        for (size_t key = 0; key < PARTITION_KEYS_MAX; key++)
            free(parts->list[i].values[key]);
    }
    for (size_t key = 0; key < parts->key_count; key++)
        free(parts->keys[key]);
    free(parts->list);
    free(parts);
}

/* Takes over `path`. */
static bool add_part(struct buffer *found, char *path, struct error *err)
{
    struct table_part *part = path ? (void *)buffer_room(found, sizeof *part) : NULL;
    if (!part) {
        free(path);
        return error_memory(err);
    }
    *part = (struct table_part){.path = path};
    found->size += sizeof *part;
    return true;
}

/* In such a table a log says which of the files count. */
static bool is_log(const char *name)
{
    return strcmp(name, "_delta_log") == 0 || strcmp(name, "_spark_metadata") == 0 ||
           strcmp(name, ".hoodie") == 0;
}

static bool visit(void *context, const struct folder_entry *entry, struct error *err)
{
    const struct listing *listing = context;
    const char *shown = listing->folder->name;
    if (is_log(entry->name))
        return error_set(err, EINVAL,
                         "%s/%s: its %s says which files count, and heliosfs does not read that; "
                         "write the table as plain Parquet",
                         shown, listing->path, entry->name);
    if (entry->name[0] == '.' || (entry->name[0] == '_' && !strchr(entry->name, '=')))
        return true;
    char *path;
    if (asprintf(&path, "%s/%s", listing->path, entry->name) < 0)
        return error_memory(err);
    if (!S_ISDIR(entry->status.st_mode))
        return add_part(listing->found, path, err);
    struct listing inner = {listing->folder, listing->found, path, listing->depth + 1};
    bool ok = inner.depth <= DEPTH_MAX
                  ? folder_list(entry->directory, entry->name, visit, &inner, err)
                  : error_set(err, EINVAL, "%s/%s: it is nested too deeply", shown, path);
    free(path);
    return ok;
}

static int by_path(const void *a, const void *b)
{
    return strverscmp(((const struct table_part *)a)->path, ((const struct table_part *)b)->path);
}

static bool find_parts(struct parts *parts, const struct folder *folder, struct error *err)
{
    struct stat status;
    if (fstatat(folder->descriptor, parts->name, &status, 0) != 0)
        return error_errno(err, "%s/%s", folder->name, parts->name);
    parts->is_directory = S_ISDIR(status.st_mode);
    char inside[NAME_MAX + sizeof "/."]; /* so that a link to the directory is followed */
    (void)snprintf(inside, sizeof inside, "%s/.", parts->name);
    struct buffer found = {0};
    bool ok = parts->is_directory
                  ? folder_list(folder->descriptor, inside, visit,
                                &(struct listing){folder, &found, parts->name, 0}, err)
                  : add_part(&found, strdup(parts->name), err);
    parts->list = (void *)found.data;
    parts->count = found.size / sizeof *parts->list;
    if (ok && parts->count == 0)
        return error_set(err, EINVAL, "%s/%s: there is no Parquet file in it", folder->name,
                         parts->name);
    if (ok)
        qsort(parts->list, parts->count, sizeof *parts->list, by_path);
    return ok;
}

/* Every part stays open, so that a snapshot can be read after a save has replaced it. */
static void allow_descriptors(size_t count)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && 4 * count + SPARE_DESCRIPTORS > limit.rlim_cur) {
        limit.rlim_cur = limit.rlim_max;
        (void)setrlimit(RLIMIT_NOFILE, &limit);
    }
}

struct opening {
    struct parts *parts;
    const struct folder *folder;
};

static bool open_part(void *context, size_t index, struct error *err)
{
    const struct opening *job = context;
    struct table_part *part = &job->parts->list[index];
    return (part->file = folder_open_file(job->folder, part->path, err)) &&
           (part->table = parquet_open(part->file, 0, part->file->size, part->file->name, err));
}

/* The first part gives the keys. */
static bool read_partition(struct parts *parts, struct table_part *part, struct error *err)
{
    bool is_first = part == parts->list;
    bool agrees = true;
    size_t count = 0;
    for (const char *at = part->path, *end; agrees && (end = strchr(at, '/')); at = end + 1) {
        const char *sign = memchr(at, '=', (size_t)(end - at));
        if (!sign || sign == at)
            continue;
        if (count == PARTITION_KEYS_MAX)
            return error_set(err, EINVAL, "%s: it has over %d partition keys", part->file->name,
                             PARTITION_KEYS_MAX);
        struct span value = {sign + 1, (size_t)(end - sign - 1)};
        char *key = hive_decode((struct span){at, (size_t)(sign - at)});
        if (!key || (!hive_is_missing(value) && !(part->values[count] = hive_decode(value)))) {
            free(key);
            return error_memory(err);
        }
        agrees = parts_key(parts, key) == count && (is_first || count < parts->key_count);
        if (is_first && agrees)
            parts->keys[parts->key_count++] = key;
        else
            free(key);
        count++;
    }
    return (agrees && count == parts->key_count) ||
           error_set(err, EINVAL,
                     "%s: its partition keys repeat, or are not those of %s; write the table again",
                     part->file->name, parts->list->path);
}

static bool has_fields_of(const struct table_part *part, const struct table_part *other,
                          struct error *err)
{
    for (size_t i = 0; i < other->table->field_count; i++) {
        const struct parquet_field *wanted = &other->table->fields[i];
        const char *name = wanted->name;
        size_t own = parquet_find(part->table, name);
        if (!name[0] || parquet_find(other->table, name) != i)
            return error_set(err, EINVAL, "%s: the name of its column %zu is empty or repeated",
                             other->file->name, i + 1);
        if (own == PARQUET_NO_COLUMN)
            return error_set(err, EINVAL,
                             "%s: it lacks the column %s, which %s has; write all parts with one "
                             "schema",
                             part->file->name, QUOTE(name, strlen(name)), other->path);
        if (!parquet_types_agree(part->table, own, other->table, i))
            return error_set(err, EINVAL,
                             "%s: its column %s (%s) has another stored type than in %s (%s); "
                             "write all parts with one schema",
                             part->file->name, QUOTE(name, strlen(name)),
                             type_name(part->table->fields[own].type).text, other->path,
                             type_name(wanted->type).text);
    }
    return true;
}

static bool join_part(struct parts *parts, struct table_part *part, struct error *err)
{
    part->first = parts->rows;
    parts->rows += part->table->rows;
    parts->bytes += part->file->size;
    if (part->file->modified.tv_sec >= parts->modified.tv_sec)
        parts->modified = part->file->modified;
    if (parts->rows > SLOTS_MAX)
        return error_set(err, EINVAL, "%s: the table passes the limit of %ju rows here",
                         part->file->name, (uintmax_t)SLOTS_MAX);
    return has_fields_of(part, parts->list, err) && has_fields_of(parts->list, part, err) &&
           read_partition(parts, part, err);
}

struct parts *parts_open(const struct folder *folder, const char *name, struct error *err)
{
    struct parts *parts = shared_new(sizeof *parts, destroy_parts, err);
    if (!parts)
        return NULL;
    parts->name = name;
    bool ok = find_parts(parts, folder, err);
    allow_descriptors(parts->count);
    ok = ok && parallel_for(parts->count, open_part, &(struct opening){parts, folder}, err);
    for (size_t i = 0; ok && i < parts->count; i++)
        ok = join_part(parts, &parts->list[i], err);
    if (ok)
        return parts;
    release(parts);
    return NULL;
}

size_t parts_index_of(const struct parts *parts, uint64_t row)
{
    size_t next = 1;
    SEARCH_PAST(next, parts->count, i, parts->list[i].first <= row);
    return next - 1;
}

size_t parts_key(const struct parts *parts, const char *name)
{
    size_t key = 0;
    while (key < parts->key_count && strcmp(parts->keys[key], name) != 0)
        key++;
    return key;
}

bool parts_blame(const struct parts *parts, uint64_t row, struct error *err)
{
    const struct table_part *part = &parts->list[parts_index_of(parts, row)];
    error_prefix(err, "%s: row %ju: ", part->file->name, (uintmax_t)(row - part->first + 1));
    return false;
}
