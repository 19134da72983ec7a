/* What a stored value looks like. The shapes that occur in a column decide its type. */
#ifndef FORMATS_TEXT_COMMON_SHAPE_H
#define FORMATS_TEXT_COMMON_SHAPE_H

#include "model/graph/block.h"

enum shape {
    SHAPE_BLANK,
    SHAPE_BIT, /* 0 or 1 */
    SHAPE_I32,
    SHAPE_I53, /* an f64 holds it exactly */
    SHAPE_I64,
    SHAPE_HUGE, /* a whole number beyond that */
    SHAPE_REAL,
    SHAPE_BOOL,     /* true or false, in any case */
    SHAPE_INTEGERS, /* several, with commas between */
    SHAPE_REALS,
    SHAPE_TEXT,
    SHAPE_MARKUP,   /* XML elements */
    SHAPE_NESTED,   /* something that only JSON can show */
    SHAPE_REPEATED, /* of a key, not a value: one record has it twice */
    SHAPE_COUNT,
    SHAPE_UNKNOWN, /* the syntax has only text, so shape_of must tell */
};

/* Sets of shapes. */
#define SHAPE(name) (1u << SHAPE_##name)
#define SHAPES_I32 (SHAPE(BIT) | SHAPE(I32))
#define SHAPES_I64 (SHAPES_I32 | SHAPE(I53) | SHAPE(I64))
#define SHAPES_WHOLE (SHAPES_I64 | SHAPE(HUGE))
#define SHAPES_NUMBER (SHAPES_WHOLE | SHAPE(REAL))
#define SHAPES_ANY (~0u)

static inline bool shape_in(enum shape shape, unsigned set)
{
    return set >> shape & 1;
}

static inline bool shapes_within(unsigned shapes, unsigned set)
{
    return (shapes & ~set) == 0;
}

/* Ignores white space around the text. Reals include nan, infinities and hexadecimal floats. */
enum shape shape_of(struct span text);
/* The type for undeclared values: i64, f64, bool or string if all fit that, and else `mixed`. */
enum kind shapes_kind(unsigned shapes, enum kind mixed);
double shape_real(struct span text); /* of any shape of number */
/* Adds a bool, a number or a vector of numbers, whose text has such a shape. Blank is missing. */
void shape_add_value(struct block_builder *builder, struct span text);
void shape_add_missing(struct block_builder *builder);

#endif
