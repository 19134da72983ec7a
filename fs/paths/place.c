#include "fs/paths/place.h"

#include "model/base/hash.h"
#include "model/base/number.h"
#include "model/graph/rows.h"
#include "model/values/id_reader.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    IN_NODES = 1 << SCOPE_NODES,
    IN_EDGES = 1 << SCOPE_EDGES,
    IN_GRAPH = 1 << SCOPE_GRAPH,
    IN_ELEMENTS = IN_NODES | IN_EDGES,
    IN_ANY = IN_ELEMENTS | IN_GRAPH,
};

/* The names that do not depend on the graph. A scope's directory is named by scope_name. */
static const struct fixed_name {
    const char *name;
    enum place_kind parent;
    enum place_kind kind;
    int scopes;
    bool unlisted;
} fixed_names[] = {
    {".heliosfs", PLACE_ROOT, PLACE_CONTROL, IN_ANY, true},
    {"README", PLACE_ROOT, PLACE_README, IN_ANY, false},
    {"chunks", PLACE_ROOT, PLACE_CHUNKS, IN_ANY, false},
    {"info", PLACE_ROOT, PLACE_INFO, IN_ANY, false},
    {"attrs", PLACE_SCOPE, PLACE_ATTRS, IN_ANY, false},
    {"by-id", PLACE_SCOPE, PLACE_BY_ID, IN_ELEMENTS, true},
    {"categories", PLACE_SCOPE, PLACE_CATEGORIES, IN_ANY, false},
    {"count", PLACE_SCOPE, PLACE_COUNT, IN_ELEMENTS, false},
    {"directed", PLACE_SCOPE, PLACE_DIRECTED, IN_GRAPH, false},
    {"ids", PLACE_SCOPE, PLACE_IDS, IN_ELEMENTS, false},
    {"list", PLACE_SCOPE, PLACE_LIST, IN_EDGES, false},
    {"schema", PLACE_SCOPE, PLACE_SCHEMA, IN_ANY, false},
    {"table.tsv", PLACE_SCOPE, PLACE_TABLE, IN_ELEMENTS, false},
    {"attrs", PLACE_ELEMENT, PLACE_ELEMENT_ATTRS, IN_ELEMENTS, false},
    {"degree", PLACE_ELEMENT, PLACE_DEGREE, IN_NODES, false},
    {"in", PLACE_ELEMENT, PLACE_IN, IN_NODES, false},
    {"neighbors", PLACE_ELEMENT, PLACE_NEIGHBORS, IN_NODES, false},
    {"out", PLACE_ELEMENT, PLACE_OUT, IN_NODES, false},
    {"source", PLACE_ELEMENT, PLACE_SOURCE, IN_EDGES, false},
    {"target", PLACE_ELEMENT, PLACE_TARGET, IN_EDGES, false},
    {"errors", PLACE_CONTROL, PLACE_ERRORS, IN_ANY, false},
    {"log", PLACE_CONTROL, PLACE_LOG, IN_ANY, false},
    {"original", PLACE_CONTROL, PLACE_ROOT, IN_ANY, false},
    {"refused", PLACE_CONTROL, PLACE_REFUSED, IN_ANY, false},
    {"status", PLACE_CONTROL, PLACE_STATUS, IN_ANY, false},
};
#define FIXED_NAMES COUNT_OF(fixed_names)

/* The directories whose names come from the graph, and what is in them. */
static const struct {
    enum place_kind parent;
    enum place_kind kind;
} named_kinds[] = {
    {PLACE_ATTRS, PLACE_ATTRIBUTE},
    {PLACE_CATEGORIES, PLACE_DICTIONARY},
    {PLACE_ELEMENT_ATTRS, PLACE_VALUE},
    {PLACE_CHUNKS, PLACE_CHUNK},
};
#define NAMED_KINDS COUNT_OF(named_kinds)

void place_data_release(struct place_data *data)
{
    release(data->graph);
    release(data->container);
    release(data->adjacency);
    *data = (struct place_data){0};
}

static const struct fixed_name *fixed_name_of(enum place_kind kind)
{
    for (size_t i = 0; i < FIXED_NAMES; i++)
        if (fixed_names[i].kind == kind)
            return &fixed_names[i];
    return NULL;
}

static bool is_fixed_in(const struct fixed_name *fixed, const struct place *directory)
{
    return fixed->parent == directory->kind && (fixed->scopes & (1 << directory->scope)) &&
           !(fixed->kind == PLACE_CONTROL && directory->original);
}

bool place_needs_adjacency(const struct place *place)
{
    return place->kind >= PLACE_OUT && place->kind <= PLACE_DEGREE;
}

bool place_in_element(const struct place *place)
{
    return place->kind == PLACE_ELEMENT || place->kind == PLACE_ELEMENT_ATTRS ||
           (place->kind >= PLACE_VALUE && place->kind <= PLACE_TARGET);
}

bool place_needs_container(const struct place *place)
{
    return place->kind == PLACE_CHUNKS || place->kind == PLACE_CHUNK;
}

int place_compare(const struct place *a, const struct place *b)
{
    if (a->slot != b->slot)
        return a->slot < b->slot ? -1 : 1;
    if (a->kind != b->kind)
        return (int)a->kind - (int)b->kind;
    if (a->scope != b->scope)
        return (int)a->scope - (int)b->scope;
    if (a->original != b->original)
        return a->original - b->original;
    int order = strcmp(a->name.text, b->name.text);
    return order != 0 ? order : strcmp(a->id.text, b->id.text);
}

uint64_t place_hash(const struct place *place, uint64_t seed)
{
    uint64_t hash =
        hash_mix(seed ^ ((uint64_t)place->kind << 8 | place->scope << 1 | place->original));
    hash = hash_span(span_of(place->name.text), hash_mix(hash ^ place->slot));
    hash = hash_span(span_of(place->id.text), hash);
    return hash >> 1 | 2; /* some tools take inode numbers as signed, and 0 as deleted */
}

struct place place_parent(const struct place *place)
{
    struct place parent = {.kind = PLACE_ROOT, .original = place->original};
    if (place->kind == PLACE_ROOT)
        return (struct place){.kind = place->original ? PLACE_CONTROL : PLACE_ROOT};
    const struct fixed_name *fixed = fixed_name_of(place->kind);
    if (fixed)
        parent.kind = fixed->parent;
    if (place->kind == PLACE_ELEMENT)
        parent.kind = PLACE_BY_ID;
    for (size_t i = 0; i < NAMED_KINDS; i++)
        if (named_kinds[i].kind == place->kind)
            parent.kind = named_kinds[i].parent;
    if (parent.kind != PLACE_ROOT)
        parent.scope = place->scope;
    if (place_in_element(&parent)) {
        parent.slot = place->slot;
        parent.id = place->id;
    }
    return parent;
}

const char *place_base_name(const struct place *place)
{
    if (place->kind == PLACE_SCOPE)
        return scope_name(place->scope);
    const struct fixed_name *fixed = fixed_name_of(place->kind);
    return fixed ? fixed->name : place->name.text;
}

static bool is_top(const struct place *place)
{
    return place->kind == PLACE_ROOT && !place->original;
}

void place_print(struct buffer *out, const struct place *place)
{
    struct place path[8]; /* .heliosfs/original/nodes/by-id/ID/attrs/NAME is the deepest */
    size_t depth = 0;
    for (struct place at = *place; !is_top(&at) && depth < 8; at = place_parent(&at))
        path[depth++] = at;
    if (depth == 0)
        buffer_add_char(out, '.');
    while (depth-- > 0) {
        if (path[depth].kind == PLACE_ELEMENT && path[depth].id.text[0])
            buffer_add_text(out, path[depth].id.text);
        else if (path[depth].kind == PLACE_ELEMENT)
            buffer_printf(out, "%" PRIu64, path[depth].slot);
        else
            buffer_add_text(out, place_base_name(&path[depth]));
        if (depth > 0)
            buffer_add_char(out, '/');
    }
}

static struct place child_of(const struct place *directory, enum place_kind kind)
{
    return (struct place){.kind = kind,
                          .scope = directory->scope,
                          .slot = directory->slot,
                          .id = directory->id,
                          .original = directory->original || kind == PLACE_ROOT};
}

/* Only the way an id is printed names it, so that an element has one directory. */
static bool parse_id(const char *name, uint64_t *slot)
{
    const char *end = name + strlen(name);
    bool plain = (name[0] >= '1' && name[0] <= '9') || strcmp(name, "0") == 0;
    return plain && number_parse_u64(name, end, slot) == end;
}

bool place_child(const struct place *directory, const char *name, struct place *child)
{
    if (strlen(name) > SPELLING_MAX)
        return false;
    for (size_t i = 0; i < FIXED_NAMES; i++) {
        if (is_fixed_in(&fixed_names[i], directory) && strcmp(fixed_names[i].name, name) == 0) {
            *child = child_of(directory, fixed_names[i].kind);
            return true;
        }
    }
    for (size_t i = 0; i < NAMED_KINDS; i++) {
        if (named_kinds[i].parent == directory->kind) {
            *child = child_of(directory, named_kinds[i].kind);
            memcpy(child->name.text, name, strlen(name) + 1);
            return true;
        }
    }
    for (enum scope scope = 0; directory->kind == PLACE_ROOT && scope < SCOPE_COUNT; scope++) {
        if (strcmp(scope_name(scope), name) == 0) {
            *child = child_of(directory, PLACE_SCOPE);
            child->scope = scope;
            return true;
        }
    }
    *child = child_of(directory, PLACE_ELEMENT);
    return directory->kind == PLACE_BY_ID && parse_id(name, &child->slot);
}

bool place_find_child(const struct place *directory, const struct graph *graph, const char *name,
                      struct place *child, bool *possible, struct error *err)
{
    struct id_reader reader = {.ids = graph->scopes[directory->scope].ids};
    if (directory->kind != PLACE_BY_ID || !reader.ids) {
        *possible = place_child(directory, name, child);
        return true;
    }
    *child = child_of(directory, PLACE_ELEMENT);
    *possible = name[0] != '.' && strlen(name) <= SPELLING_MAX;
    if (!*possible)
        return true;
    memcpy(child->id.text, name, strlen(name) + 1);
    bool ok = id_reader_find_spelled(&reader, name, &child->slot, err);
    id_reader_free(&reader);
    return ok;
}

/* Leaves `spelled` empty where ids are numbers. */
static bool spell_id(struct id_reader *reader, uint64_t slot, struct spelling *spelled,
                     struct error *err)
{
    struct cell id;
    spelled->text[0] = '\0';
    if (!reader->ids)
        return true;
    if (!id_reader_get(reader, slot, &id, err))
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
              spell_id(&reader, place->slot, &id, err);
    id_reader_free(&reader);
    *exists = ok && *exists && strcmp(id.text, place->id.text) == 0;
    return ok;
}

static bool names_attribute(const struct place *place)
{
    return place->kind >= PLACE_ATTRIBUTE && place->kind <= PLACE_VALUE;
}

const struct attribute *place_attribute(const struct place *place, const struct graph *graph)
{
    if (!names_attribute(place))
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
    if (place_in_element(place) && !element_exists(place, data->graph, &exists, err))
        return false;
    if (names_attribute(place))
        exists = exists && place_attribute(place, data->graph);
    if (place->kind == PLACE_CHUNK)
        exists = data->container && place_chunk(place, data->container);
    return exists || error_set(err, ENOENT, "no such file or directory");
}

static bool form_of(const struct place *place, enum form *form)
{
    static const struct {
        enum place_kind kind;
        enum form form;
    } forms[] = {
        {PLACE_DIRECTED, FORM_DIRECTED},     {PLACE_IDS, FORM_NODE_IDS},
        {PLACE_LIST, FORM_EDGE_LIST},        {PLACE_TABLE, FORM_TABLE},
        {PLACE_SCHEMA, FORM_SCHEMA},         {PLACE_ATTRIBUTE, FORM_COLUMN},
        {PLACE_DICTIONARY, FORM_CATEGORIES}, {PLACE_VALUE, FORM_VALUE},
        {PLACE_SOURCE, FORM_SOURCE},         {PLACE_TARGET, FORM_TARGET},
    };
    if (place->kind == PLACE_IDS && place->scope == SCOPE_EDGES)
        return false;
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        if (forms[i].kind == place->kind) {
            bool one_value = place->kind == PLACE_ATTRIBUTE && place->scope == SCOPE_GRAPH;
            *form = one_value ? FORM_VALUE : forms[i].form;
            return true;
        }
    }
    return false;
}

bool place_writable(const struct place *place, const struct place_data *data)
{
    if (place->original)
        return false;
    if (place_is_directory(place))
        return place->kind != PLACE_CONTROL && place->kind != PLACE_REFUSED;
    if (place->kind == PLACE_CHUNK) {
        const struct chunk *chunk = place_chunk(place, data->container);
        return chunk && chunk->writable;
    }
    enum form form;
    return form_of(place, &form);
}

bool place_edit_target(const struct place *place, const struct graph *graph, struct spelling *name,
                       struct edit_target *target, struct error *err)
{
    *target = (struct edit_target){.scope = place->scope, .slot = place->slot};
    if (!form_of(place, &target->form))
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

static bool visit_name(const struct place *directory, const char *name, place_visitor *visit,
                       void *context)
{
    struct place child;
    return !place_child(directory, name, &child) || visit(context, name, &child);
}

void place_list(const struct place *directory, const struct place_data *data, bool list_all,
                place_visitor *visit, void *context)
{
    bool more = true;
    for (size_t i = 0; more && i < FIXED_NAMES; i++)
        if (is_fixed_in(&fixed_names[i], directory) && (list_all || !fixed_names[i].unlisted))
            more = visit_name(directory, fixed_names[i].name, visit, context);
    for (enum scope scope = 0; more && directory->kind == PLACE_ROOT && scope < SCOPE_COUNT;
         scope++)
        more = visit_name(directory, scope_name(scope), visit, context);
    for (size_t i = 0; more && directory->kind == PLACE_CHUNKS && i < data->container->chunk_count;
         i++)
        if (list_all || !data->container->chunks[i].unlisted)
            more = visit_name(directory, data->container->chunks[i].name, visit, context);

    bool only_labelled = directory->kind == PLACE_CATEGORIES;
    if (!only_labelled && directory->kind != PLACE_ATTRS && directory->kind != PLACE_ELEMENT_ATTRS)
        return;
    const struct elements *elements = &data->graph->scopes[directory->scope];
    for (size_t i = 0; more && i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        struct spelling spelling = name_spell(attribute->name);
        if (!only_labelled || kind_has_labels(attribute->column->type.kind))
            more = visit_name(directory, spelling.text, visit, context);
    }
}

bool place_list_elements(const struct place *directory, const struct graph *graph, uint64_t first,
                         place_visitor *visit, void *context, struct error *err)
{
    const struct elements *elements = &graph->scopes[directory->scope];
    struct place child = child_of(directory, PLACE_ELEMENT);
    struct row_reader present = {.column = elements->present};
    struct id_reader ids = {.ids = elements->ids};
    bool ok = true;
    for (child.slot = first; child.slot < elements->slots; child.slot++) {
        ok = row_reader_at(&present, child.slot, err) && spell_id(&ids, child.slot, &child.id, err);
        if (!ok)
            break;
        if (!present.block->data[row_of(child.slot)])
            continue;
        char number[NUMBER_TEXT_MAX];
        *number_print_u64(number, child.slot) = '\0';
        if (!visit(context, ids.ids ? child.id.text : number, &child))
            break;
    }
    row_reader_free(&present);
    id_reader_free(&ids);
    return ok;
}
