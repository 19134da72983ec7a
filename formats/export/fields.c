#include "formats/export/fields.h"

#include "model/name.h"

#include <stdio.h>
#include <stdlib.h>

static char *prefixed(char *name)
{
    char *longer;
    if (asprintf(&longer, "attrs/%s", name) < 0)
        longer = NULL;
    free(name);
    return longer;
}

static char *name_for(const struct graph *graph, enum scope scope, const char *own,
                      const struct rules *rules, name_test *is_reserved)
{
    struct error ignored;
    bool allowed = rules->allow_text(IDS_TYPE, span_of(own), &ignored);
    if (allowed && !is_reserved(scope, own))
        return strdup(own);
    char *name = strdup(allowed ? own : name_spell(own).text);
    while (name && graph_attribute(graph, scope, name))
        name = prefixed(name);
    return name;
}

bool fields_load(struct fields *fields, const struct graph *graph, enum scope scope,
                 const struct rules *rules, name_test *is_reserved, struct error *err)
{
    const struct elements *elements = &graph->scopes[scope];
    *fields = (struct fields){.list = calloc(elements->attribute_count + 1, sizeof *fields->list)};
    if (!fields->list)
        return error_memory(err);
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        char *name = name_for(graph, scope, attribute->name, rules, is_reserved);
        if (!name)
            return error_memory(err);
        fields->list[fields->count++] = (struct field){name, attribute->column};
    }
    return true;
}

void fields_free(struct fields *fields)
{
    for (size_t i = 0; i < fields->count; i++)
        free(fields->list[i].name);
    free(fields->list);
    *fields = (struct fields){0};
}

bool name_is_among(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names;
}
