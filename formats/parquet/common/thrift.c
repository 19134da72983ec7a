#include "formats/parquet/common/thrift.h"

#define DEPTH_MAX 32
#define LONG_LIST 15

static uint64_t fail(struct thrift *in)
{
    in->failed = true;
    in->rest.size = 0;
    return 0;
}

struct span thrift_take(struct thrift *in, uint64_t size)
{
    if (size > in->rest.size)
        size = fail(in);
    struct span taken = {in->rest.data, size};
    in->rest = span_after(in->rest, size);
    return taken;
}

static unsigned take_byte(struct thrift *in)
{
    struct span byte = thrift_take(in, 1);
    return byte.size > 0 ? (uint8_t)byte.data[0] : 0;
}

uint64_t thrift_varint(struct thrift *in)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        unsigned byte = take_byte(in);
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return in->failed ? 0 : value;
    }
    return fail(in);
}

int64_t thrift_signed(struct thrift *in)
{
    uint64_t zigzag = thrift_varint(in);
    return (int64_t)(zigzag >> 1) ^ -(int64_t)(zigzag & 1);
}

bool thrift_next(struct thrift *in, struct thrift_field *field)
{
    unsigned byte = take_byte(in);
    if (byte == THRIFT_STOP)
        return false;
    int64_t id = byte >> 4 ? field->id + (int64_t)(byte >> 4) : thrift_signed(in);
    if (id < INT16_MIN || id > INT16_MAX)
        return fail(in);
    *field = (struct thrift_field){(int)id, byte & 0xf};
    return !in->failed;
}

int64_t thrift_integer(struct thrift *in, struct thrift_field field)
{
    if (field.type == THRIFT_BYTE)
        return take_byte(in);
    if (field.type < THRIFT_I16 || field.type > THRIFT_I64)
        return (int64_t)fail(in);
    return thrift_signed(in);
}

uint32_t thrift_count(struct thrift *in, struct thrift_field field)
{
    int64_t value = thrift_integer(in, field);
    return (uint32_t)(value >= 0 && value <= INT32_MAX ? (uint64_t)value : fail(in));
}

struct span thrift_binary(struct thrift *in, struct thrift_field field)
{
    return thrift_take(in, field.type == THRIFT_BINARY ? thrift_varint(in) : fail(in));
}

bool thrift_enter(struct thrift *in, struct thrift_field field)
{
    return field.type == THRIFT_STRUCT || fail(in);
}

static size_t take_list(struct thrift *in, enum thrift_type *type)
{
    unsigned byte = take_byte(in);
    *type = byte & 0xf;
    uint64_t count = byte >> 4 == LONG_LIST ? thrift_varint(in) : byte >> 4;
    return count <= in->rest.size ? count : fail(in);
}

size_t thrift_structs(struct thrift *in, struct thrift_field field)
{
    enum thrift_type type = THRIFT_STOP;
    size_t count = field.type == THRIFT_LIST ? take_list(in, &type) : fail(in);
    return count == 0 || type == THRIFT_STRUCT ? count : fail(in);
}

static void skip(struct thrift *in, enum thrift_type type, unsigned depth);

/* Only in a container does a bool take a byte of its own. */
static void skip_element(struct thrift *in, enum thrift_type type, unsigned depth)
{
    skip(in, type == THRIFT_TRUE || type == THRIFT_FALSE ? THRIFT_BYTE : type, depth + 1);
}

static void skip_map(struct thrift *in, unsigned depth)
{
    uint64_t count = thrift_varint(in);
    unsigned types = count > 0 ? take_byte(in) : 0;
    for (; count > 0 && !in->failed; count--) {
        skip_element(in, types >> 4, depth);
        skip_element(in, types & 0xf, depth);
    }
}

static void skip(struct thrift *in, enum thrift_type type, unsigned depth)
{
    switch (depth < DEPTH_MAX ? type : THRIFT_STOP) {
    case THRIFT_TRUE:
    case THRIFT_FALSE:
        break;
    case THRIFT_BYTE:
        take_byte(in);
        break;
    case THRIFT_I16:
    case THRIFT_I32:
    case THRIFT_I64:
        thrift_varint(in);
        break;
    case THRIFT_DOUBLE:
    case THRIFT_UUID:
        thrift_take(in, type == THRIFT_UUID ? 16 : sizeof(double));
        break;
    case THRIFT_BINARY:
        thrift_take(in, thrift_varint(in));
        break;
    case THRIFT_LIST:
    case THRIFT_SET:
        for (size_t count = take_list(in, &type); count > 0 && !in->failed; count--)
            skip_element(in, type, depth);
        break;
    case THRIFT_MAP:
        skip_map(in, depth);
        break;
    case THRIFT_STRUCT:
        for (struct thrift_field field = {0}; thrift_next(in, &field);)
            skip(in, field.type, depth + 1);
        break;
    default:
        fail(in);
    }
}

struct span thrift_skip(struct thrift *in, struct thrift_field field)
{
    const char *start = in->rest.data;
    skip(in, field.type, 0);
    return (struct span){start, (size_t)(in->rest.data - start)};
}

void thrift_put_varint(struct buffer *out, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        buffer_add_char(out, (char)(value | 0x80));
    buffer_add_char(out, (char)value);
}

void thrift_put_text(struct buffer *out, struct span text)
{
    thrift_put_varint(out, text.size);
    buffer_add(out, text.data, text.size);
}

/* No struct written here has ids more than 15 apart, which would need the long form. */
void thrift_put_field(struct thrift_writer *writer, int id, enum thrift_type type)
{
    buffer_add_char(writer->out, (char)((id - writer->last_id) << 4 | type));
    writer->last_id = id;
}

void thrift_put_i32(struct thrift_writer *writer, int id, int32_t value)
{
    thrift_put_field(writer, id, THRIFT_I32);
    thrift_put_varint(writer->out, (uint32_t)value << 1 ^ (value < 0 ? UINT32_MAX : 0));
}

void thrift_put_i64(struct thrift_writer *writer, int id, uint64_t value)
{
    thrift_put_field(writer, id, THRIFT_I64);
    thrift_put_varint(writer->out, value << 1);
}

void thrift_put_binary(struct thrift_writer *writer, int id, struct span text)
{
    thrift_put_field(writer, id, THRIFT_BINARY);
    thrift_put_text(writer->out, text);
}

void thrift_put_list(struct thrift_writer *writer, int id, enum thrift_type type, size_t count)
{
    thrift_put_field(writer, id, THRIFT_LIST);
    buffer_add_char(writer->out, (char)((count < LONG_LIST ? count : LONG_LIST) << 4 | type));
    if (count >= LONG_LIST)
        thrift_put_varint(writer->out, count);
}

struct thrift_writer thrift_put_struct(struct thrift_writer *writer, int id)
{
    thrift_put_field(writer, id, THRIFT_STRUCT);
    return (struct thrift_writer){writer->out, 0};
}

void thrift_put_end(struct thrift_writer *writer)
{
    buffer_add_char(writer->out, THRIFT_STOP);
}
