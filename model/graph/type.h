/* The types of values, and their names in `schema`. */
#ifndef MODEL_GRAPH_TYPE_H
#define MODEL_GRAPH_TYPE_H

#include "model/base/bounds.h"
#include "model/base/buffer.h"

enum kind {
    KIND_BOOL, /* one byte; anything but 0 is true */
    KIND_I32,
    KIND_U32,
    KIND_I64,
    KIND_U64,
    KIND_F32,
    KIND_F64,
    KIND_CATEGORY, /* an i32 code; CATEGORY_MISSING, never a missing cell */
    KIND_STRING,
    KIND_JSON,          /* compact JSON text */
    KIND_MULTICATEGORY, /* an array of struct member, each weight 1 */
    KIND_WEIGHTED_MULTICATEGORY,
};

#define CATEGORY_MISSING (-1)

struct member {
    int32_t code;
    float weight;
};

struct type {
    enum kind kind;
    uint32_t dimension; /* cells in a value: 1 for a scalar, and for JSON and multi-categories */
};

#define STRING_TYPE ((struct type){KIND_STRING, 1})

struct type_name {
    char text[40];
};

size_t kind_width(enum kind kind); /* bytes in a cell; 0 where cells vary */
bool kind_has_labels(enum kind kind);
bool kind_is_set(enum kind kind); /* a multi-category, weighted or not */

static inline bool kind_is_number(enum kind kind)
{
    return kind >= KIND_I32 && kind <= KIND_F64;
}

static inline bool kind_is_number_or_bool(enum kind kind)
{
    return kind <= KIND_F64;
}

bool type_equal(struct type a, struct type b);
struct type_name type_name(struct type type);
MUST_CHECK bool type_parse(struct span text, struct type *type, struct error *err);

#endif
