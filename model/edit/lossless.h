/* Finds the types that can store a written bool or number without losing any digit. */
#ifndef MODEL_EDIT_LOSSLESS_H
#define MODEL_EDIT_LOSSLESS_H

#include "model/graph/type.h"

#define KIND_BIT(kind) (1u << (kind))
#define FLOAT_KINDS (KIND_BIT(KIND_F32) | KIND_BIT(KIND_F64))
#define INTEGER_KINDS                                                                              \
    (KIND_BIT(KIND_I32) | KIND_BIT(KIND_U32) | KIND_BIT(KIND_I64) | KIND_BIT(KIND_U64))
#define NUMBER_KINDS (INTEGER_KINDS | FLOAT_KINDS)

/* Those of the `wanted` kinds (bool and numbers) that do. "007" and "+1" are only text. */
unsigned lossless_kinds(struct span word, unsigned wanted);

#endif
