/* Parses one bool or number, as shells, spreadsheets and Python write them. */
#ifndef MODEL_VALUES_SCALAR_H
#define MODEL_VALUES_SCALAR_H

#include "model/graph/type.h"

/* Its first kind_width bytes are the cell. */
union scalar {
    uint8_t flag;
    int32_t i32;
    uint32_t u32;
    int64_t i64;
    uint64_t u64;
    float f32;
    double f64;
};

/* `text` is the value and nothing else. Integers are exact, however written: 3.0, 1e18. */
bool scalar_parse(enum kind kind, struct span text, union scalar *value);
/* Says why scalar_parse did not take `text`. Returns false. */
bool scalar_refuse(enum kind kind, struct span text, struct error *err);

#endif
