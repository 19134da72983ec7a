#include "model/graph/type.h"

#include "model/base/number.h"

#include <errno.h>

static const struct {
    const char *name;
    size_t width;
    bool has_labels;
    bool has_vectors;
} kinds[] = {
    [KIND_BOOL] = {"bool", 1, false, true},
    [KIND_I32] = {"i32", 4, false, true},
    [KIND_U32] = {"u32", 4, false, true},
    [KIND_I64] = {"i64", 8, false, true},
    [KIND_U64] = {"u64", 8, false, true},
    [KIND_F32] = {"f32", 4, false, true},
    [KIND_F64] = {"f64", 8, false, true},
    [KIND_CATEGORY] = {"category", 4, true, true},
    [KIND_STRING] = {"string", 0, false, true},
    [KIND_JSON] = {"json", 0, false, false},
    [KIND_MULTICATEGORY] = {"multicategory", 0, true, false},
    [KIND_WEIGHTED_MULTICATEGORY] = {"weighted-multicategory", 0, true, false},
};

size_t kind_width(enum kind kind)
{
    return kinds[kind].width;
}

bool kind_has_labels(enum kind kind)
{
    return kinds[kind].has_labels;
}

bool kind_is_set(enum kind kind)
{
    return kind == KIND_MULTICATEGORY || kind == KIND_WEIGHTED_MULTICATEGORY;
}

bool type_equal(struct type a, struct type b)
{
    return a.kind == b.kind && a.dimension == b.dimension;
}

struct type_name type_name(struct type type)
{
    struct type_name name = {""};
    char *end = stpcpy(name.text, kinds[type.kind].name);
    if (type.dimension != 1) {
        *end++ = '[';
        char digits[NUMBER_TEXT_MAX];
        size_t size = (size_t)(number_print_u64(digits, type.dimension) - digits);
        *(char *)mempcpy(end, digits, size) = ']';
    }
    return name;
}

static bool parse_dimension(const char *bracket, const char *end, uint32_t *dimension)
{
    uint64_t value = 0;
    const char *after = number_parse_u64(bracket + 1, end, &value);
    if (after != end - 1 || *after != ']' || value < 1 || value > DIMENSION_MAX)
        return false;
    *dimension = (uint32_t)value;
    return true;
}

bool type_parse(struct span text, struct type *type, struct error *err)
{
    const char *bracket = text.size > 0 ? memchr(text.data, '[', text.size) : NULL;
    struct span name = {text.data, bracket ? (size_t)(bracket - text.data) : text.size};
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        if (!span_equal(name, span_of(kinds[kind].name)))
            continue;
        uint32_t dimension = 1;
        if (bracket && !kinds[kind].has_vectors)
            return error_set(err, EINVAL, "%s is not a type; %s has no vectors",
                             QUOTE(text.data, text.size), kinds[kind].name);
        if (bracket && !parse_dimension(bracket, text.data + text.size, &dimension))
            return error_set(err, EINVAL, "%s is not a type; write %s[N], with N from 1 to %u",
                             QUOTE(text.data, text.size), kinds[kind].name, DIMENSION_MAX);
        *type = (struct type){(enum kind)kind, dimension};
        return true;
    }
    return error_set(err, EINVAL,
                     "%s is not a type; use bool, i32, u32, i64, u64, f32, f64, string, category, "
                     "a vector such as f32[3], multicategory, weighted-multicategory or json",
                     QUOTE(text.data, text.size));
}
