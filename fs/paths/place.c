#include "fs/paths/place.h"

#include "model/base/hash.h"

#include <inttypes.h>
#include <stdlib.h>

/* .heliosfs/history/N, the views, and nodes/by-id/ID/attrs/NAME, with room for one view too many.
 */
#define PATH_PARTS_MAX (3 + 3 * (VIEW_CHAIN_MAX + 1) + 5)

void place_data_release(struct place_data *data)
{
    release(data->view);
    release(data->graph);
    release(data->container);
    release(data->adjacency);
    *data = (struct place_data){0};
}

void place_assign(struct place *kept, const struct place *place)
{
    struct root *old = kept->root;
    *kept = *place;
    retain(kept->root);
    release(old);
}

void place_clear(struct place *kept)
{
    release(kept->root);
    kept->root = NULL;
}

int place_compare(const struct place *a, const struct place *b)
{
    if (a->slot != b->slot)
        return a->slot < b->slot ? -1 : 1;
    if (a->kind != b->kind)
        return (int)a->kind - (int)b->kind;
    if (a->scope != b->scope)
        return (int)a->scope - (int)b->scope;
    if (a->root != b->root)
        return (uintptr_t)a->root < (uintptr_t)b->root ? -1 : 1;
    int order = strcmp(a->name.text, b->name.text);
    return order != 0 ? order : strcmp(a->id.text, b->id.text);
}

uint64_t place_hash(const struct place *place, uint64_t seed)
{
    uint64_t hash =
        hash_mix(seed ^ (place->root ? place->root->hash : 0)) ^ (place->kind << 8 | place->scope);
    hash = hash_mix(hash);
    hash = hash_span(span_of(place->name.text), hash_mix(hash ^ place->slot));
    hash = hash_span(span_of(place->id.text), hash);
    return hash >> 1 | 2; /* some tools take inode numbers as signed, and 0 as deleted */
}

bool place_is_top(const struct place *place)
{
    return place->kind == PLACE_ROOT && !place->root;
}

static struct place directory_of(const struct root *root)
{
    static const enum place_kind directories[] = {
        [VIEW_KEY] = PLACE_KEYS,
        [VIEW_WHERE] = PLACE_WHERE,
        [VIEW_WHERE_EDGE] = PLACE_WHERE_EDGE,
        [VIEW_AROUND] = PLACE_HOPS,
    };
    if (root->kind != ROOT_VIEW)
        return (struct place){.kind = root->kind == ROOT_PAST ? PLACE_HISTORY : PLACE_CONTROL};
    return (struct place){
        .kind = directories[root->step.kind], .root = root->parent, .slot = root->step.hops};
}

struct place place_parent(const struct place *place)
{
    if (place->kind == PLACE_ROOT)
        return place->root ? directory_of(place->root) : *place;
    struct place parent = {.kind = place_kinds[place->kind].parent, .root = place->root};
    if (parent.kind != PLACE_ROOT)
        parent.scope = place->scope;
    if (place_is(&parent, IN_ELEMENT)) {
        parent.slot = place->slot;
        parent.id = place->id;
    }
    return parent;
}

const char *place_base_name(const struct place *place)
{
    if (place->kind == PLACE_SCOPE)
        return scope_name(place->scope);
    return place_kinds[place->kind].name ? place_kinds[place->kind].name : place->name.text;
}

static void print_part(struct buffer *out, const struct place *place)
{
    const struct root *root = place->kind == PLACE_ROOT ? place->root : NULL;
    if (root && root->kind == ROOT_PAST)
        buffer_printf(out, "%" PRIu64, root->edit);
    else if (root)
        buffer_add_text(out, root->kind == ROOT_VIEW ? root->step.name : ORIGINAL_NAME);
    else if (place->kind == PLACE_ELEMENT && place->id.text[0])
        buffer_add_text(out, place->id.text);
    else if (place->kind == PLACE_ELEMENT || place->kind == PLACE_HOPS)
        buffer_printf(out, "%" PRIu64, place->slot);
    else
        buffer_add_text(out, place_base_name(place));
}

void place_print(struct buffer *out, const struct place *place)
{
    struct place path[PATH_PARTS_MAX];
    size_t depth = 0;
    for (struct place at = *place; !place_is_top(&at) && depth < PATH_PARTS_MAX;
         at = place_parent(&at))
        path[depth++] = at;
    if (depth == 0)
        buffer_add_char(out, '.');
    while (depth-- > 0) {
        print_part(out, &path[depth]);
        if (depth > 0)
            buffer_add_char(out, '/');
    }
}

bool place_spell_id(struct id_reader *ids, uint64_t slot, struct spelling *spelled,
                    struct error *err)
{
    struct cell id;
    spelled->text[0] = '\0';
    if (!ids->ids)
        return true;
    if (!id_reader_get(ids, slot, &id, err))
        return false;
    *spelled = name_spell_bytes(id_span(id));
    return true;
}

static bool element_exists(const struct place *place, const struct graph *graph, bool *exists,
                           struct error *err)
{
    struct id_reader reader = {.ids = graph->scopes[place->scope].ids};
    struct spelling id;
    bool ok = graph_has(graph, place->scope, place->slot, exists, err) &&
              place_spell_id(&reader, place->slot, &id, err);
    id_reader_free(&reader);
    *exists = ok && *exists && strcmp(id.text, place->id.text) == 0;
    return ok;
}

const struct attribute *place_attribute(const struct place *place, const struct graph *graph)
{
    if (!place_is(place, OF_ATTRIBUTE))
        return NULL;
    const struct attribute *attribute =
        name_find(&graph->scopes[place->scope], span_of(place->name.text), true);
    if (attribute && place->kind == PLACE_DICTIONARY &&
        !kind_has_labels(attribute->column->type.kind))
        return NULL;
    return attribute;
}

static int compare_chunk(const void *name, const void *chunk)
{
    return strcmp(name, ((const struct chunk *)chunk)->name);
}

const struct chunk *place_chunk(const struct place *place, const struct container *container)
{
    const struct chunk *found = container->chunk_count == 0
                                    ? NULL
                                    : bsearch(place->name.text, container->chunks,
                                              container->chunk_count, sizeof *found, compare_chunk);
    if (found)
        return found;
    /* A short list may be in the file's own order. */
    for (size_t i = 0; i < container->chunk_count; i++)
        if (strcmp(container->chunks[i].name, place->name.text) == 0)
            return &container->chunks[i];
    return NULL;
}

struct place place_canonical(const struct place *place, const struct graph *graph)
{
    struct place canonical = *place;
    const struct attribute *attribute = place_attribute(place, graph);
    if (attribute)
        canonical.name = name_spell(attribute->name);
    return canonical;
}

bool place_exists(const struct place *place, const struct place_data *data, struct error *err)
{
    bool exists = true;
    if (place_is(place, IN_ELEMENT) && !element_exists(place, data->graph, &exists, err))
        return false;
    if (place_is(place, OF_ATTRIBUTE))
        exists = exists && place_attribute(place, data->graph);
    if (place_is(place, NEEDS_CONTAINER))
        exists =
            data->container && (place->kind != PLACE_CHUNK || place_chunk(place, data->container));
    return exists || error_set(err, ENOENT, "no such file or directory");
}

/* edges/ids is the one file that is editable in one scope and not in the other. */
static bool is_editable(const struct place *place)
{
    return place_is(place, EDITABLE) && !(place->kind == PLACE_IDS && place->scope == SCOPE_EDGES);
}

bool place_writable(const struct place *place, const struct container *container)
{
    if (root_base(place->root))
        return false;
    if (place->kind != PLACE_CHUNK)
        return place_is(place, TAKES_SCRATCH) || is_editable(place);
    const struct chunk *chunk = place_chunk(place, container);
    return chunk && chunk->writable;
}

bool place_edit_target(const struct place *place, const struct graph *graph, struct spelling *name,
                       struct edit_target *target, struct error *err)
{
    bool one_value = place->kind == PLACE_ATTRIBUTE && place->scope == SCOPE_GRAPH;
    *target = (struct edit_target){.form = one_value ? FORM_VALUE : place_kinds[place->kind].form,
                                   .scope = place->scope,
                                   .slot = place->slot};
    if (!is_editable(place))
        return error_set(err, EACCES, "this file is read-only");
    const struct attribute *attribute = place_attribute(place, graph);
    if (attribute) {
        target->name = attribute->name;
    } else if (place->kind == PLACE_ATTRIBUTE) {
        target->name = name->text;
        return name_unspell(span_of(place->name.text), name, err);
    }
    return place_exists(place, &(struct place_data){.graph = (struct graph *)graph}, err);
}
