#include "model/graph/defaults.h"

#include "model/graph/rows.h"

static const void *number_one(enum kind kind)
{
    static const uint64_t integer = 1; /* little-endian, so good for every width */
    static const float narrow = 1;
    static const double wide = 1;
    if (kind == KIND_F32)
        return &narrow;
    return kind == KIND_F64 ? (const void *)&wide : &integer;
}

struct cell default_cell(const char *name, struct type type, const struct rules *rules)
{
    static const int32_t no_category = CATEGORY_MISSING;
    static const uint64_t zero = 0;
    size_t width = kind_width(type.kind);
    if (type.kind == KIND_CATEGORY)
        return (struct cell){&no_category, width, false};
    if (!rules || rules->allow_missing(type))
        return (struct cell){&zero, width, true};
    if (type.kind == KIND_JSON)
        return (struct cell){"null", strlen("null"), false};
    if (width > 0 && type.kind != KIND_BOOL && strcmp(name, "weight") == 0)
        return (struct cell){number_one(type.kind), width, false};
    return (struct cell){&zero, width, false};
}

struct block *default_row(const char *name, struct type type, const struct rules *rules,
                          struct error *err)
{
    struct block_builder builder = {.type = type};
    struct cell cell = default_cell(name, type, rules);
    for (uint32_t i = 0; i < type.dimension; i++)
        block_builder_add(&builder, cell);
    struct block *block = block_builder_finish(&builder, err);
    block_builder_free(&builder);
    return block;
}

bool default_assign(struct attribute *attribute, const struct buffer *slots,
                    const struct rules *rules, struct error *err)
{
    if (slots->size == 0)
        return true;
    struct block *value = default_row(attribute->name, attribute->column->type, rules, err);
    bool ok = value && rows_assign(&attribute->column, slots, value, 0, err);
    release(value);
    return ok;
}

bool attribute_allowed(const struct rules *rules, enum scope scope, const char *name,
                       struct type type, struct error *err)
{
    return !rules || rules->allow_attribute(scope, name, type, err);
}
