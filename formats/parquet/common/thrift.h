/* Thrift's compact protocol, in which Parquet keeps its footer and page headers. */
#ifndef FORMATS_PARQUET_COMMON_THRIFT_H
#define FORMATS_PARQUET_COMMON_THRIFT_H

#include "model/base/buffer.h"

enum thrift_type {
    THRIFT_STOP,
    THRIFT_TRUE,
    THRIFT_FALSE,
    THRIFT_BYTE,
    THRIFT_I16,
    THRIFT_I32,
    THRIFT_I64,
    THRIFT_DOUBLE,
    THRIFT_BINARY,
    THRIFT_LIST,
    THRIFT_SET,
    THRIFT_MAP,
    THRIFT_STRUCT,
    THRIFT_UUID,
};

/* Failure is sticky, and every read after it gives zero or nothing. */
struct thrift {
    struct span rest;
    bool failed;
};

/* Starts as {0} for each struct. */
struct thrift_field {
    int id;
    enum thrift_type type;
};

struct span thrift_take(struct thrift *in, uint64_t size);
uint64_t thrift_varint(struct thrift *in);
int64_t thrift_signed(struct thrift *in); /* a varint in zigzag form */
/* Moves to a struct's next field, which the caller then reads or skips. False at the end. */
bool thrift_next(struct thrift *in, struct thrift_field *field);
int64_t thrift_integer(struct thrift *in, struct thrift_field field);
uint32_t thrift_count(struct thrift *in, struct thrift_field field); /* 0 to INT32_MAX */
struct span thrift_binary(struct thrift *in, struct thrift_field field);
bool thrift_enter(struct thrift *in, struct thrift_field field); /* it must be a struct */
/* The length of a list of structs, which is never more than the bytes that are left. */
size_t thrift_structs(struct thrift *in, struct thrift_field field);
struct span thrift_skip(struct thrift *in, struct thrift_field field); /* gives the value's bytes */

/* Writes one struct, in the order of its ids. Starts as {out}. */
struct thrift_writer {
    struct buffer *out;
    int last_id;
};

void thrift_put_varint(struct buffer *out, uint64_t value);
void thrift_put_text(struct buffer *out, struct span text);
void thrift_put_field(struct thrift_writer *writer, int id, enum thrift_type type);
void thrift_put_i32(struct thrift_writer *writer, int id, int32_t value);
void thrift_put_i64(struct thrift_writer *writer, int id, uint64_t value);
void thrift_put_binary(struct thrift_writer *writer, int id, struct span text);
void thrift_put_list(struct thrift_writer *writer, int id, enum thrift_type type, size_t count);
struct thrift_writer thrift_put_struct(struct thrift_writer *writer, int id);
void thrift_put_end(struct thrift_writer *writer);

#endif
