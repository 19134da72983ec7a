#include "model/graph/graph.h"

#include "model/base/search.h"

#include <stdlib.h>

const char *scope_noun(enum scope scope)
{
    return scope == SCOPE_NODES ? "node" : scope == SCOPE_EDGES ? "edge" : "graph";
}

const char *scope_name(enum scope scope)
{
    static const char *const names[SCOPE_COUNT] = {"nodes", "edges", "graph"};
    return names[scope];
}

static void free_attribute(struct attribute *attribute)
{
    free(attribute->name);
    release(attribute->column);
}

static void destroy_graph(void *object)
{
    struct graph *graph = object;
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        struct elements *elements = &graph->scopes[scope];
        for (size_t i = 0; i < elements->attribute_count; i++)
            free_attribute(&elements->attributes[i]);
        free(elements->attributes);
        release(elements->present);
        release(elements->ids);
    }
    release(graph->endpoints);
    release(graph->hyper_ends);
    release(graph->format_state);
    release(graph->whole);
    release(graph->shared_names);
    free(graph);
}

static struct graph *bare_graph(bool directed, struct error *err)
{
    struct graph *graph = shared_new(sizeof *graph, destroy_graph, err);
    if (graph)
        graph->directed = directed;
    return graph;
}

struct graph *graph_new(bool directed, struct error *err)
{
    struct graph *graph = bare_graph(directed, err);
    if (!graph)
        return NULL;
    graph->endpoints = column_filled(ENDPOINTS_TYPE, 0, (struct cell){0}, err);
    bool ok = graph->endpoints != NULL;
    for (size_t scope = 0; ok && scope < SCOPE_COUNT; scope++) {
        struct elements *elements = &graph->scopes[scope];
        elements->slots = elements->count = scope == SCOPE_GRAPH ? 1 : 0;
        elements->present =
            column_filled(PRESENT_TYPE, elements->slots, (struct cell){"\1", 1, false}, err);
        ok = elements->present != NULL;
    }
    if (ok)
        return graph;
    release(graph);
    return NULL;
}

/* The array of attributes has room up to the next power of two, so that adding is cheap. */
static size_t capacity_for(size_t count)
{
    size_t capacity = 1;
    while (capacity < count)
        capacity *= 2;
    return capacity;
}

static bool copy_elements(struct elements *copy, const struct elements *elements,
                          size_t attribute_count)
{
    *copy = (struct elements){.slots = elements->slots,
                              .count = elements->count,
                              .present = retain(elements->present),
                              .ids = retain(elements->ids)};
    copy->attributes = calloc(capacity_for(attribute_count), sizeof *copy->attributes);
    if (!copy->attributes)
        return false;
    for (size_t i = 0; i < attribute_count; i++) {
        char *name = strdup(elements->attributes[i].name);
        if (!name)
            return false;
        copy->attributes[copy->attribute_count++] =
            (struct attribute){name, retain(elements->attributes[i].column)};
    }
    return true;
}

static struct graph *copy_graph(const struct graph *graph, bool attributes, struct error *err)
{
    struct graph *copy = bare_graph(graph->directed, err);
    if (!copy)
        return NULL;
    copy->endpoints = retain(graph->endpoints);
    copy->hyper_ends = retain(graph->hyper_ends);
    copy->members_repeat = graph->members_repeat;
    copy->mixes_directions = graph->mixes_directions;
    copy->format_state = retain(graph->format_state);
    copy->whole = retain(graph->whole);
    copy->shared_names = retain(graph->shared_names);
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        if (!copy_elements(&copy->scopes[scope], &graph->scopes[scope],
                           attributes ? graph->scopes[scope].attribute_count : 0)) {
            release(copy);
            error_memory(err);
            return NULL;
        }
    }
    return copy;
}

struct graph *graph_copy(const struct graph *graph, struct error *err)
{
    return copy_graph(graph, true, err);
}

struct graph *graph_copy_structure(const struct graph *graph, struct error *err)
{
    return copy_graph(graph, false, err);
}

size_t elements_position(const struct elements *elements, const char *name)
{
    size_t low = 0;
    SEARCH_PAST(low, elements->attribute_count, i, strcmp(elements->attributes[i].name, name) < 0);
    return low;
}

static bool locate(const struct elements *elements, const char *name, size_t *index)
{
    *index = elements_position(elements, name);
    return *index < elements->attribute_count &&
           strcmp(elements->attributes[*index].name, name) == 0;
}

bool graph_set_attribute(struct graph *graph, enum scope scope, const char *name,
                         const struct column *column, struct error *err)
{
    struct elements *elements = &graph->scopes[scope];
    size_t count = elements->attribute_count;
    size_t index = 0;
    if (locate(elements, name, &index)) {
        graph_set_column(&elements->attributes[index].column, column);
        return true;
    }
    char *own_name = strdup(name);
    struct attribute *attributes = elements->attributes;
    if (own_name && (count == 0 || count == capacity_for(count)))
        attributes = reallocarray(attributes, capacity_for(count + 1), sizeof *attributes);
    if (!own_name || !attributes) {
        free(own_name);
        return error_memory(err);
    }
    memmove(attributes + index + 1, attributes + index, (count - index) * sizeof *attributes);
    attributes[index] = (struct attribute){own_name, retain(column)};
    elements->attributes = attributes;
    elements->attribute_count++;
    return true;
}

void graph_drop_attribute(struct graph *graph, enum scope scope, const char *name)
{
    struct elements *elements = &graph->scopes[scope];
    size_t index = 0;
    if (!locate(elements, name, &index))
        return;
    struct attribute *attribute = &elements->attributes[index];
    free_attribute(attribute);
    elements->attribute_count--;
    memmove(attribute, attribute + 1, (elements->attribute_count - index) * sizeof *attribute);
}

void graph_set_column(struct column **place, const struct column *column)
{
    struct column *old = *place;
    *place = retain(column);
    release(old);
}

bool graph_take_column(struct column **place, struct column *column)
{
    if (column)
        graph_set_column(place, column);
    release(column);
    return column;
}

const struct attribute *elements_attribute(const struct elements *elements, const char *name)
{
    size_t index = 0;
    return locate(elements, name, &index) ? &elements->attributes[index] : NULL;
}

struct column *graph_attribute(const struct graph *graph, enum scope scope, const char *name)
{
    const struct attribute *attribute = elements_attribute(&graph->scopes[scope], name);
    return attribute ? attribute->column : NULL;
}

bool elements_fill(struct elements *elements, uint64_t count, struct error *err)
{
    elements->slots = elements->count = count;
    return graph_take_column(
        &elements->present, column_filled(PRESENT_TYPE, count, (struct cell){"\1", 1, false}, err));
}

const struct column *graph_edge_directions(const struct graph *graph)
{
    const struct column *column = graph->mixes_directions || graph->hyper_ends
                                      ? graph_attribute(graph, SCOPE_EDGES, EDGE_DIRECTION)
                                      : NULL;
    return column && type_equal(column->type, (struct type){KIND_BOOL, 1}) ? column : NULL;
}

bool graph_has(const struct graph *graph, enum scope scope, uint64_t slot, bool *has,
               struct error *err)
{
    const struct elements *elements = &graph->scopes[scope];
    *has = slot < elements->slots;
    if (!*has || elements->count == elements->slots)
        return true;
    if (column_holds_block(elements->present, (size_t)(slot / BLOCK_ROWS))) {
        *has = block_flag(elements->present->blocks[slot / BLOCK_ROWS], slot % BLOCK_ROWS);
        return true;
    }
    struct block *present = column_block(elements->present, (size_t)(slot / BLOCK_ROWS), err);
    *has = present && present->data[slot % BLOCK_ROWS] != 0;
    release(present);
    return present != NULL;
}

static size_t elements_bytes_beyond(const struct elements *elements, const struct elements *other)
{
    size_t bytes = column_bytes_beyond(elements->present, other->present) +
                   column_bytes_beyond(elements->ids, other->ids);
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        const struct attribute *twin = elements_attribute(other, attribute->name);
        bytes += sizeof *attribute + strlen(attribute->name) + 1 +
                 column_bytes_beyond(attribute->column, twin ? twin->column : NULL);
    }
    return bytes;
}

size_t graph_bytes_beyond(const struct graph *graph, const struct graph *other)
{
    static const struct graph nothing;
    if (graph == other)
        return 0;
    if (!other)
        other = &nothing;
    size_t bytes = sizeof *graph + column_bytes_beyond(graph->endpoints, other->endpoints);
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++)
        bytes += elements_bytes_beyond(&graph->scopes[scope], &other->scopes[scope]);
    return bytes;
}
