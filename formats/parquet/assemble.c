#include "formats/parquet/assemble.h"

#include "formats/parquet/refusal.h"
#include "formats/parquet/value.h"
#include "model/json_text.h"
#include "model/number.h"
#include "model/scalar.h"

#include <math.h>

struct assembly {
    struct buffer *out;
    uint64_t limit;
    struct error *err;
};

static void add_string(struct buffer *out, struct span text)
{
    buffer_add_char(out, '"');
    size_t start = 0;
    for (size_t at = 0; at < text.size; at++) {
        unsigned char c = (unsigned char)text.data[at];
        if (c >= ' ' && c != '"' && c != '\\')
            continue;
        buffer_add(out, text.data + start, at - start);
        start = at + 1;
        if (c == '\n' || c == '\t')
            buffer_add_text(out, c == '\n' ? "\\n" : "\\t");
        else
            buffer_printf(out, c < ' ' ? "\\u%04x" : "\\%c", c);
    }
    buffer_add(out, text.data + start, text.size - start);
    buffer_add_char(out, '"');
}

static void add_hex(struct buffer *out, struct span bytes)
{
    buffer_add_char(out, '"');
    for (size_t i = 0; i < bytes.size; i++)
        buffer_printf(out, "%02x", (uint8_t)bytes.data[i]);
    buffer_add_char(out, '"');
}

/* As Python spells them, and never like an integer, so that the type is inferred again. */
static char *print_real(char *out, union scalar value, bool single)
{
    double number = single ? value.f32 : value.f64;
    if (!isfinite(number))
        return stpcpy(out, isnan(number) ? "NaN" : number < 0 ? "-Infinity" : "Infinity");
    char *end = single ? number_print_f32(out, value.f32) : number_print_f64(out, number);
    *end = '\0';
    return strpbrk(out, ".e") ? end : stpcpy(end, ".0");
}

static void add_number(struct buffer *out, enum kind kind, struct span cell)
{
    union scalar value = {.u64 = 0};
    memcpy(&value, cell.data, cell.size);
    char text[NUMBER_TEXT_MAX + sizeof ".0"];
    char *end;
    if (kind == KIND_BOOL)
        end = stpcpy(text, value.flag ? "true" : "false");
    else if (kind == KIND_F32 || kind == KIND_F64)
        end = print_real(text, value, kind == KIND_F32);
    else if (kind == KIND_I32 || kind == KIND_I64)
        end = number_print_i64(text, kind == KIND_I32 ? value.i32 : value.i64);
    else
        end = number_print_u64(text, value.u64);
    buffer_add(out, text, (size_t)(end - text));
}

static bool add_leaf(struct assembly *to, const struct pq_node *leaf, struct span stored)
{
    struct pq_value_room room;
    struct span cell = pq_value_show(leaf, stored, &room);
    enum kind kind = pq_leaf_kind(leaf);
    if (kind == KIND_JSON)
        return json_text_compact(to->out, cell, to->err) ||
               pq_damaged(to->err, "a JSON value is not JSON");
    if (leaf->meaning == PQ_NULL)
        buffer_add_text(to->out, "null");
    else if (kind != KIND_STRING)
        add_number(to->out, kind, cell);
    else if (leaf->meaning == PQ_BARE)
        add_hex(to->out, cell);
    else
        add_string(to->out, cell);
    return true;
}

/* The levels of every leaf must tell the same story. */
static bool expect(struct assembly *to, const struct pq_cursor *cursor, unsigned repetition,
                   unsigned definition)
{
    if (to->out->size > to->limit)
        return error_reported(pq_bomb(to->err));
    if (cursor->page && pq_cursor_repetition(cursor) == repetition &&
        pq_cursor_definition(cursor) == definition)
        return true;
    return error_reported(pq_damaged(to->err, "the levels of a nested value disagree"));
}

static bool add_node(struct assembly *to, const struct pq_node *node, struct pq_cursor *cursors,
                     unsigned repetition);

static bool add_present(struct assembly *to, const struct pq_node *node, struct pq_cursor *cursors,
                        unsigned repetition)
{
    if (node->physical != PQ_GROUP)
        return expect(to, cursors, repetition, node->definition) && cursors->page &&
               add_leaf(to, node, pq_cursor_value(cursors)) && pq_cursor_advance(cursors, to->err);
    if (node->wrapper)
        return add_node(to, node + 1, cursors, repetition);
    PQ_EACH_CHILD(child, node)
    {
        buffer_add_char(to->out, child == node + 1 ? '{' : ',');
        add_string(to->out, child->name);
        buffer_add_char(to->out, ':');
        if (!add_node(to, child, cursors, repetition))
            return false;
        cursors += child->leaves;
    }
    buffer_add_char(to->out, '}');
    return true;
}

static bool add_node(struct assembly *to, const struct pq_node *node, struct pq_cursor *cursors,
                     unsigned repetition)
{
    bool repeated = node->repetition == PQ_REPEATED;
    if (node->repetition != PQ_REQUIRED && cursors->page &&
        pq_cursor_definition(cursors) < node->definition) {
        buffer_add_text(to->out, repeated ? "[]" : "null");
        for (size_t i = 0; i < node->leaves; i++) {
            if (!expect(to, &cursors[i], repetition, node->definition - 1U) ||
                !pq_cursor_advance(&cursors[i], to->err))
                return false;
        }
        return true;
    }
    if (!repeated)
        return add_present(to, node, cursors, repetition);
    char before = '[';
    do {
        buffer_add_char(to->out, before);
        if (!add_present(to, node, cursors, repetition))
            return false;
        before = ',';
        repetition = node->depth;
    } while (pq_cursor_repetition(cursors) == repetition);
    buffer_add_char(to->out, ']');
    return true;
}

bool pq_assemble(const struct pq_node *field, struct pq_cursor *cursors, struct buffer *out,
                 uint64_t limit, struct error *err)
{
    if (!add_node(&(struct assembly){out, limit, err}, field, cursors, 0))
        return false;
    for (size_t i = 0; i < field->leaves; i++) {
        if (pq_cursor_repetition(&cursors[i]) != 0)
            return pq_damaged(err, "the levels of a nested value disagree");
    }
    return buffer_ok(out, err);
}
