#include "formats/gt/stored.h"

#include <stdio.h>

#define CODE_FIRST_VECTOR 7
#define CODE_PICKLE 14

bool gt_stored_of_code(uint8_t code, struct stored *stored)
{
    if (code == CODE_PICKLE)
        *stored = (struct stored){ELEMENT_PICKLE, false};
    else
        *stored = (struct stored){code % CODE_FIRST_VECTOR, code >= CODE_FIRST_VECTOR};
    return code <= CODE_PICKLE;
}

uint8_t gt_stored_code(struct stored stored)
{
    if (stored.element == ELEMENT_PICKLE)
        return CODE_PICKLE;
    return (uint8_t)(stored.element + (stored.vector ? CODE_FIRST_VECTOR : 0));
}

struct type_name gt_stored_name(struct stored stored)
{
    static const char *const names[] = {"bool",   "int16_t",     "int32_t", "int64_t",
                                        "double", "long double", "string",  "python::object"};
    struct type_name name;
    (void)snprintf(name.text, sizeof name.text, stored.vector ? "vector<%s>" : "%s",
                   names[stored.element]);
    return name;
}

struct stored gt_stored_for(struct type type)
{
    enum element element = type.kind == KIND_BOOL  ? ELEMENT_BOOL
                           : type.kind == KIND_I32 ? ELEMENT_INT32
                           : type.kind == KIND_I64 ? ELEMENT_INT64
                           : type.kind == KIND_F64 ? ELEMENT_DOUBLE
                                                   : ELEMENT_STRING;
    return (struct stored){element, type.dimension > 1};
}

struct type gt_shown_type(struct stored stored, uint64_t length)
{
    static const enum kind kinds[] = {KIND_BOOL, KIND_I32,    KIND_I32,    KIND_I64,
                                      KIND_F64,  KIND_STRING, KIND_STRING, KIND_STRING};
    if (!stored.vector || element_is_opaque(stored.element))
        return (struct type){kinds[stored.element], 1};
    /* The tree has no vector of one element: that is a scalar. */
    if (length < 2 || length > DIMENSION_MAX)
        return (struct type){KIND_JSON, 1};
    return (struct type){kinds[stored.element], (uint32_t)length};
}
