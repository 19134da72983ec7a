/* Writes a new GML file. Its ids must be numbers and its keys plain words, so it adapts both. */
#include "formats/gml/gml.h"
#include "model/graph/attribute_batch.h"
#include "model/values/name.h"

#include <ctype.h>
#include <stdlib.h>

static bool is_stem_of_another(const struct elements *elements, struct buffer *name)
{
    buffer_add_char(name, '.');
    const char *stem = buffer_text(name);
    size_t next = stem ? elements_position(elements, stem) : elements->attribute_count;
    bool found = next < elements->attribute_count &&
                 strncmp(elements->attributes[next].name, stem, name->size) == 0;
    name->size -= stem != NULL;
    return found;
}

/* The name itself if GML takes it, and otherwise one like it that is free. NULL without memory. */
static const char *key_for(const struct graph *graph, enum scope scope, const char *name,
                           struct dictionary *given, struct buffer *key)
{
    const struct elements *elements = &graph->scopes[scope];
    struct error ignored;
    key->size = 0;
    buffer_add_text(key, name);
    if (gml_allow_name(scope, name, &ignored) && !is_stem_of_another(elements, key) &&
        !(scope == SCOPE_EDGES && elements->ids && strcmp(name, "id") == 0))
        return name;
    key->size = 0;
    while (*name == '_')
        name++;
    buffer_add_text(key, isalpha((unsigned char)*name) ? "" : "a");
    for (; *name; name++)
        buffer_add_char(key, isalnum((unsigned char)*name) ? *name : '_');
    while (buffer_text(key) &&
           (elements_attribute(elements, key->data) ||
            !gml_allow_name(scope, key->data, &ignored) || is_stem_of_another(elements, key) ||
            dictionary_code(given, buffer_span(key), &(int32_t){0})))
        buffer_add_char(key, '_');
    return dictionary_intern(given, buffer_span(key), &(int32_t){0}, &ignored) ? buffer_text(key)
                                                                               : NULL;
}

static bool rename_attributes(struct graph *adapted, const struct graph *graph, enum scope scope,
                              const struct notices *notices, struct error *err)
{
    struct attribute_batch batch = {0};
    struct buffer storage = {0};
    struct dictionary *given = dictionary_new(err);
    bool ok = given;
    for (size_t i = 0; ok && i < graph->scopes[scope].attribute_count; i++) {
        const struct attribute *attribute = &graph->scopes[scope].attributes[i];
        const char *key = key_for(graph, scope, attribute->name, given, &storage);
        if (key == attribute->name || !(ok = key || error_memory(err)))
            continue;
        notice(notices, "%s/attrs/%s is written as %s, since GML cannot have that key",
               scope_name(scope), name_spell(attribute->name).text, key);
        ok = batch_set(&batch, attribute->name, NULL, err) &&
             batch_set(&batch, key, attribute->column, err);
    }
    release(given);
    buffer_free(&storage);
    return batch_finish(&batch, ok, adapted, scope, err);
}

/* networkx takes `label` for a node's name. */
static bool number_nodes(struct graph *graph, const struct notices *notices, struct error *err)
{
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    if (!nodes->ids)
        return true;
    struct buffer name = {0};
    buffer_add_text(&name, elements_attribute(nodes, "label") ? "original_id" : "label");
    while (buffer_text(&name) &&
           (elements_attribute(nodes, name.data) || is_stem_of_another(nodes, &name)))
        buffer_add_char(&name, '_');
    bool ok = buffer_text(&name)
                  ? graph_set_attribute(graph, SCOPE_NODES, name.data, nodes->ids, err)
                  : error_memory(err);
    if (ok)
        notice(notices, "GML's ids are numbers, so the nodes' own are in the attribute %s",
               name.data);
    graph_set_column(&nodes->ids, NULL);
    buffer_free(&name);
    return ok;
}

static struct graph *adapt(const struct graph *graph, const struct notices *notices,
                           struct error *err)
{
    struct graph *adapted = graph_copy(graph, err);
    bool ok = adapted;
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = rename_attributes(adapted, graph, scope, notices, err);
    ok = ok && number_nodes(adapted, notices, err);
    release(ok ? NULL : adapted);
    return ok ? adapted : NULL;
}

bool gml_write(const struct container *from, const struct graph *graph, struct output *output,
               struct error *err)
{
    if (text_can_splice(from, graph))
        return text_write_spliced(from, graph, output, err);
    struct graph *adapted = adapt(graph, NULL, err);
    bool ok =
        adapted && text_write_into(&gml_format, "graph [\n  directed 0\n]\n", adapted, output, err);
    release(adapted);
    return ok;
}

void gml_tell_created(const struct graph *source, const struct graph *converted,
                      const struct notices *notices)
{
    (void)source;
    struct error ignored;
    if (!layout_of(converted) || layout_of(converted)->rules != &gml_rules)
        release(adapt(converted, notices, &ignored));
}
