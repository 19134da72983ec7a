#include "formats/annnet/graph/attribute_names.h"

#include "formats/annnet/store/cells.h"
#include "model/values/name.h"

struct type an_slices_type(enum scope scope)
{
    return (struct type){scope == SCOPE_EDGES ? KIND_WEIGHTED_MULTICATEGORY : KIND_MULTICATEGORY,
                         1};
}

struct type an_structural_type(enum scope scope, const char *name)
{
    if (scope != SCOPE_GRAPH && strcmp(name, SLICES_COLUMN) == 0)
        return an_slices_type(scope);
    if (scope != SCOPE_GRAPH && strcmp(name, LAYERS_COLUMN) == 0)
        return JSON_TYPE;
    if (scope != SCOPE_EDGES)
        return (struct type){0};
    if (strcmp(name, COEFFICIENTS_COLUMN) == 0)
        return JSON_TYPE;
    if (strcmp(name, WEIGHT_COLUMN) == 0)
        return REAL_TYPE;
    return strcmp(name, DIRECTED_COLUMN) == 0 ? FLAG_TYPE : (struct type){0};
}

bool an_is_structural(enum scope scope, const char *name)
{
    return an_structural_type(scope, name).dimension > 0;
}

/* Each starts with NAME_SHADOWED. */
static const char *const shadowed[] = {"\xff" SLICES_COLUMN, "\xff" LAYERS_COLUMN,
                                       "\xff" COEFFICIENTS_COLUMN};

#define SHADOWED_COUNT COUNT_OF(shadowed)

const char *an_attribute_name(enum scope scope, const char *field)
{
    for (size_t i = 0; i < SHADOWED_COUNT; i++)
        if (strcmp(field, shadowed[i] + 1) == 0 && an_is_structural(scope, field))
            return shadowed[i];
    return field;
}

const char *an_field_name(const char *attribute)
{
    for (size_t i = 0; i < SHADOWED_COUNT; i++)
        if (strcmp(attribute, shadowed[i]) == 0)
            return attribute + 1;
    return attribute;
}

const struct attribute *an_same_attribute(const struct elements *saved,
                                          const struct attribute *attribute)
{
    const struct attribute *named = elements_attribute(saved, attribute->name);
    if (named && named->column->lineage == attribute->column->lineage)
        return named;
    for (size_t i = 0; i < saved->attribute_count; i++)
        if (saved->attributes[i].column->lineage == attribute->column->lineage)
            return &saved->attributes[i];
    return NULL;
}
