#include "formats/nexus/object.h"

#include "model/base/encoding.h"
#include "model/base/escape.h"
#include "model/base/json_text.h"
#include "model/base/number.h"

#include <errno.h>
#include <math.h>

#define DEPTH_MAX 127
#define SAFE_DIGITS 18
#define ONES UINT64_C(0x0101010101010101)
#define HOT static inline __attribute__((always_inline))

/* Each skip_ function returns where the thing ends, or NULL if there is none. */

HOT const char *skip_space(const char *at, const char *end)
{
    while (at < end && *at <= ' ' && (*at == ' ' || *at == '\n' || *at == '\t' || *at == '\r'))
        at++;
    return at;
}

/* The code unit of a \uXXXX at `at`, or -1. */
static int32_t code_unit(const char *at, const char *end)
{
    if (end - at < 6 || at[0] != '\\' || at[1] != 'u')
        return -1;
    int high = hex_pair(at + 2, 2);
    int low = hex_pair(at + 4, 2);
    return high < 0 || low < 0 ? -1 : high << 8 | low;
}

static const char *skip_escape(const char *at, const char *end, int32_t *code)
{
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = end - at >= 2 ? memchr(letters, at[1], sizeof letters - 1) : NULL;
    if (letter) {
        *code = (unsigned char)meanings[letter - letters];
        return at + 2;
    }
    *code = code_unit(at, end);
    if (*code < 0xd800 || *code > 0xdfff)
        return *code < 0 ? NULL : at + 6;
    int32_t low = code_unit(at + 6, end);
    if (*code > 0xdbff || low < 0xdc00 || low > 0xdfff)
        return NULL;
    *code = 0x10000 + ((*code - 0xd800) << 10) + (low - 0xdc00);
    return at + 12;
}

/* Up to a quote, a backslash, a control byte or one that is not ASCII, eight bytes at a time. */
HOT const char *skip_plain(const char *at, const char *end)
{
    for (uint64_t word; end - at >= 8; at += 8) {
        memcpy(&word, at, sizeof word);
        uint64_t stops = (((word ^ ONES * '"') - ONES) | ((word ^ ONES * '\\') - ONES) |
                          (word - ONES * ' ') | word) &
                         ONES * 0x80;
        if (stops)
            return at + __builtin_ctzll(stops) / 8;
    }
    while (at < end && (signed char)*at >= ' ' && *at != '"' && *at != '\\')
        at++;
    return at;
}

HOT const char *skip_string(const char *at, const char *end, bool *escaped)
{
    if (at == end || *at++ != '"')
        return NULL;
    while (at && (at = skip_plain(at, end)) < end) {
        if (*at == '"')
            return at + 1;
        if (*at == '\\') {
            *escaped = true;
            at = skip_escape(at, end, &(int32_t){0});
        } else {
            size_t size = *at & 0x80 ? utf8_sequence(at, (size_t)(end - at)) : 0;
            at = size > 0 ? at + size : NULL;
        }
    }
    return NULL;
}

HOT const char *skip_digits(const char *at, const char *end)
{
    const char *start = at;
    for (uint64_t word; end - at >= 8; at += 8) {
        memcpy(&word, at, sizeof word);
        word ^= ONES * '0';
        uint64_t stops = ((word + ONES * (0x80 - 10)) | word) & ONES * 0x80;
        if (stops) {
            at += __builtin_ctzll(stops) / 8;
            return at > start ? at : NULL;
        }
    }
    while (at < end && (unsigned char)(*at - '0') <= 9)
        at++;
    return at > start ? at : NULL;
}

/* The engine reads a number that is too small as zero, and refuses one that is too large. */
static bool in_range(const char *start, const char *end)
{
    return number_parse_f64(start, end, &(double){0}) ||
           memchr(start + 1, '-', (size_t)(end - start - 1));
}

HOT const char *skip_number(const char *start, const char *end, enum kind *kind)
{
    const char *digits = start + (*start == '-');
    const char *whole = skip_digits(digits, end);
    if (!whole || (*digits == '0' && whole - digits > 1))
        return NULL;
    const char *at = whole < end && *whole == '.' ? skip_digits(whole + 1, end) : whole;
    bool doubtful = whole - digits > SAFE_DIGITS;
    if (at && at < end && (*at | 0x20) == 'e') {
        at += 1 + (end - at > 1 && (at[1] == '+' || at[1] == '-'));
        at = skip_digits(at, end);
        doubtful = true;
    }
    *kind = at == whole ? KIND_I64 : KIND_F64;
    if (!at || !doubtful)
        return at;
    if (at == whole ? !number_parse_i64(start, at, &(int64_t){0})
                    : !number_parse_f64(start, at, &(double){0}))
        *kind = KIND_JSON;
    return in_range(start, at) ? at : NULL;
}

static const char *skip_word(const char *at, const char *end, const char *word)
{
    return span_starts_with((struct span){at, (size_t)(end - at)}, word) ? at + strlen(word) : NULL;
}

static const char *skip_nested(const char *at, const char *end, unsigned depth,
                               struct buffer *members);

HOT const char *skip_value(const char *at, const char *end, unsigned depth, enum kind *kind)
{
    *kind = KIND_JSON;
    switch (at < end ? *at : 0) {
    case 0:
        return NULL;
    case '"':
        *kind = KIND_STRING;
        return skip_string(at, end, &(bool){false});
    case '{':
    case '[':
        return skip_nested(at, end, depth + 1, NULL);
    case 't':
    case 'f':
        *kind = KIND_BOOL;
        return skip_word(at, end, *at == 't' ? "true" : "false");
    case 'n':
        return skip_word(at, end, "null");
    default:
        return skip_number(at, end, kind);
    }
}

/* With the colon after it. */
HOT const char *skip_key(const char *at, const char *end, struct object_member *member)
{
    const char *after = skip_string(at, end, &member->key_escaped);
    if (!after)
        return NULL;
    member->key = (struct span){at + 1, (size_t)(after - at - 2)};
    at = skip_space(after, end);
    return at < end && *at == ':' ? skip_space(at + 1, end) : NULL;
}

static const char *skip_nested(const char *at, const char *end, unsigned depth,
                               struct buffer *members)
{
    char closer = *at == '{' ? '}' : ']';
    at = skip_space(at + 1, end);
    if (depth > DEPTH_MAX)
        return NULL;
    if (at < end && *at == closer)
        return at + 1;
    for (struct object_member unused;;) {
        struct object_member *member =
            members ? (struct object_member *)buffer_room(members, sizeof unused) : &unused;
        if (!member)
            return NULL;
        member->key_escaped = false;
        const char *value = closer == '}' ? skip_key(at, end, member) : at;
        if (!value || !(at = skip_value(value, end, depth, &member->kind)))
            return NULL;
        member->value = (struct span){value, (size_t)(at - value)};
        if (members)
            members->size += sizeof unused;
        at = skip_space(at, end);
        if (at == end || *at != ',')
            return at < end && *at == closer ? at + 1 : NULL;
        at = skip_space(at + 1, end);
    }
}

bool object_scan(struct span text, struct buffer *members)
{
    members->size = 0;
    if (text.size == 0)
        return false;
    const char *end = text.data + text.size;
    const char *at = skip_space(text.data, end);
    return at < end && *at == '{' && (at = skip_nested(at, end, 1, members)) &&
           skip_space(at, end) == end;
}

void object_shape_learn(struct object_shape *shape, struct span text, const struct buffer *members)
{
    size_t count = object_member_count(members);
    const char *at = text.data;
    size_t used = 0;
    shape->count = 0;
    for (size_t i = 0; i < count; i++) {
        const struct object_member *member = object_member_at(members, i);
        size_t size = (size_t)(member->value.data - at);
        if (i == SHAPE_MEMBERS_MAX || used + size / 8 >= SHAPE_WORDS_MAX)
            return;
        shape->words[used + size / 8] = 0;
        memcpy(shape->words + used, at, size);
        used += size / 8 + 1;
        shape->sizes[i] = size;
        shape->kinds[i] = (uint8_t)member->kind;
        at = member->value.data + member->value.size;
    }
    shape->count = count;
}

bool object_shape_matches(const struct object_shape *shape, struct span text, const char *end,
                          struct span values[SHAPE_MEMBERS_MAX])
{
    const char *at = text.data;
    const uint64_t *expected = shape->words;
    for (size_t i = 0; i < shape->count; i++) {
        size_t left = shape->sizes[i];
        uint64_t word;
        if ((size_t)(end - at) < left + sizeof word)
            return false;
        for (; left >= sizeof word; left -= sizeof word, at += sizeof word) {
            memcpy(&word, at, sizeof word);
            if (word != *expected++)
                return false;
        }
        memcpy(&word, at, sizeof word);
        enum kind kind;
        const char *value = at + left;
        if ((word & ((UINT64_C(1) << 8 * left) - 1)) != *expected++ ||
            !(at = skip_value(value, end, 1, &kind)) || kind != shape->kinds[i])
            return false;
        values[i] = (struct span){value, (size_t)(at - value)};
    }
    return shape->count > 0 && at + 1 == text.data + text.size && *at == '}';
}

bool object_value_kind(struct span text, enum kind *kind)
{
    return text.size > 0 &&
           skip_value(text.data, text.data + text.size, 1, kind) == text.data + text.size;
}

static void add_utf8(struct buffer *out, int32_t code)
{
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    buffer_add_char(out, (char)(leads[more] | code >> 6 * more));
    while (more-- > 0)
        buffer_add_char(out, (char)(0x80 | (code >> 6 * more & 0x3f)));
}

void object_unescape(struct buffer *out, struct span escaped)
{
    const char *end = escaped.data + escaped.size;
    for (const char *at = escaped.data; at && at < end;) {
        const char *slash = memchr(at, '\\', (size_t)(end - at));
        buffer_add(out, at, (size_t)((slash ? slash : end) - at));
        int32_t code;
        if ((at = slash ? skip_escape(slash, end, &code) : NULL))
            add_utf8(out, code);
    }
}

struct span object_key(const struct object_member *member, struct buffer *storage)
{
    if (!member->key_escaped)
        return member->key;
    storage->size = 0;
    object_unescape(storage, member->key);
    return buffer_span(storage);
}

static bool add_float(struct buffer *out, double value, struct error *err)
{
    if (!isfinite(value))
        return error_set(err, EINVAL, "Nexus cannot store %s; write \\N or a finite number",
                         isnan(value) ? "nan"
                         : value > 0  ? "inf"
                                      : "-inf");
    json_text_add_f64(out, value);
    return true;
}

bool object_add_value(struct buffer *out, enum kind kind, struct cell cell, struct error *err)
{
    struct span text = {cell.data, cell.size};
    char digits[NUMBER_TEXT_MAX];
    if (kind == KIND_BOOL) {
        buffer_add_text(out, *text.data ? "true" : "false");
    } else if (kind == KIND_I64) {
        buffer_add(out, digits,
                   (size_t)(number_print_i64(digits, *(const int64_t *)cell.data) - digits));
    } else if (kind == KIND_F64) {
        return add_float(out, *(const double *)cell.data, err);
    } else if (kind == KIND_STRING && utf8_valid(text)) {
        json_text_quote(out, text);
    } else if (kind == KIND_JSON && object_value_kind(text, &kind)) {
        buffer_add(out, text.data, text.size);
    } else {
        return error_set(err, EINVAL,
                         "Nexus could not read %s back; use UTF-8, finite numbers and less than "
                         "%d levels of nesting",
                         QUOTE(text.data, text.size), DEPTH_MAX);
    }
    return true;
}
