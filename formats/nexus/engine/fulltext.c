#include "formats/nexus/engine/fulltext.h"

#include <errno.h>
#include <json.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#define META_BYTES_MAX ((uint64_t)1 << 20)

struct reading {
    const struct folder *folder;
    struct buffer *indexes;
};

static struct dictionary *names_in(struct json_object *meta, const char *key, struct error *err)
{
    struct json_object *list = json_object_object_get(meta, key);
    size_t count = json_object_is_type(list, json_type_array) ? json_object_array_length(list) : 0;
    struct dictionary *names = dictionary_new(err);
    for (size_t i = 0; names && i < count; i++) {
        const char *name = json_object_get_string(json_object_array_get_idx(list, i));
        if (name && !dictionary_add(names, (int32_t)i, span_of(name), err)) {
            release(names);
            return NULL;
        }
    }
    return names;
}

/* One that is no JSON covers nothing: the engine cannot load it either. */
static bool read_meta(const struct file *file, struct fulltext_index *index, struct error *err)
{
    size_t size = file->size < META_BYTES_MAX ? file->size : META_BYTES_MAX;
    char *text = buffer_room(&index->text, size + 1);
    if (!text)
        return error_memory(err);
    if (!file_read(file, 0, text, size, err))
        return false;
    text[index->text.size = size] = '\0';
    struct json_object *meta = json_tokener_parse(text);
    bool of_edges = json_object_get_int(json_object_object_get(meta, "entity")) == 1;
    index->scope = of_edges ? SCOPE_EDGES : SCOPE_NODES;
    bool ok = (index->tags = names_in(meta, "labels_or_types", err)) &&
              (index->keys = names_in(meta, "properties", err));
    json_object_put(meta);
    return ok;
}

static bool read_index(void *context, const struct folder_entry *entry, struct error *err)
{
    const struct reading *reading = context;
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, FULLTEXT_PATH "/%s/_meta.json", entry->name);
    struct file *file = folder_open_file(reading->folder, path, err);
    if (!file)
        return err->code == ENOENT || err->code == ENOTDIR;
    struct fulltext_index index = {0};
    (void)snprintf(index.name, sizeof index.name, "%s", entry->name);
    buffer_add(reading->indexes, &index, sizeof index);
    bool ok =
        buffer_ok(reading->indexes, err) &&
        read_meta(file, fulltext_at(reading->indexes, fulltext_count(reading->indexes) - 1), err);
    release(file);
    return ok;
}

bool fulltext_read(const struct folder *folder, struct buffer *indexes, int *held,
                   struct error *err)
{
    if (!folder_has(folder->descriptor, FULLTEXT_PATH))
        return true;
    if (!folder_list(folder->descriptor, FULLTEXT_PATH "/.", read_index,
                     &(struct reading){folder, indexes}, err))
        return error_prefix(err, "%s/" FULLTEXT_PATH ": ", folder->name);
    return indexes->size == 0 ||
           (*held = folder_descend(folder->descriptor, FULLTEXT_PATH "/.")) >= 0 ||
           error_errno(err, "%s/" FULLTEXT_PATH, folder->name);
}

void fulltext_free(struct buffer *indexes)
{
    for (size_t i = 0; i < fulltext_count(indexes); i++) {
        struct fulltext_index *index = fulltext_at(indexes, i);
        buffer_free(&index->text);
        release(index->tags);
        release(index->keys);
    }
    buffer_free(indexes);
}

/* -1 if the graph has no such label or type. */
static int32_t code_of_tag(const struct fulltext_index *index, size_t i, const struct graph *graph)
{
    int32_t code;
    return dictionary_code(mapping_tags(graph, index->scope)->dictionary,
                           dictionary_at(index->tags, i).label, &code)
               ? code
               : -1;
}

static bool is_indexed(const struct fulltext_index *index, const struct element_state *state,
                       const struct graph *graph)
{
    for (size_t i = 0; state->present && i < dictionary_count(index->tags); i++) {
        int32_t code = code_of_tag(index, i, graph);
        if (code >= 0 &&
            (index->scope == SCOPE_EDGES ? state->tags == (uint64_t)code
                                         : code < LABELS_MAX && state->tags >> code & 1))
            return true;
    }
    return false;
}

bool fulltext_covers(const struct fulltext_index *index, const struct element_change *change,
                     const struct graph *before, const struct graph *after)
{
    if (change->scope != index->scope)
        return false;
    bool indexed = is_indexed(index, &change->after, after);
    if (change->before.present && is_indexed(index, &change->before, before) != indexed)
        return true;
    for (size_t i = 0; indexed && i < dictionary_count(index->keys); i++)
        if (delta_property(change, dictionary_at(index->keys, i).label))
            return true;
    return false;
}

bool fulltext_loses_name(const struct fulltext_index *index, const struct graph *before,
                         const struct graph *after)
{
    for (size_t i = 0; i < dictionary_count(index->tags); i++) {
        int32_t code = code_of_tag(index, i, before);
        if (code >= 0 && code != code_of_tag(index, i, after))
            return true;
    }
    return false;
}
