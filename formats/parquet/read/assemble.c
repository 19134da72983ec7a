#include "formats/parquet/read/assemble.h"

#include "formats/parquet/common/read_errors.h"
#include "formats/parquet/common/value.h"
#include "model/base/json_text.h"
#include "model/values/scalar.h"
#include "model/values/value_print.h"

struct assembly {
    struct buffer *out;
    uint64_t limit;
    struct error *err;
};

static void add_hex(struct buffer *out, struct span bytes)
{
    buffer_add_char(out, '"');
    for (size_t i = 0; i < bytes.size; i++)
        buffer_printf(out, "%02x", (uint8_t)bytes.data[i]);
    buffer_add_char(out, '"');
}

static void add_number(struct buffer *out, enum kind kind, struct span cell)
{
    union scalar value = {.u64 = 0};
    memcpy(&value, cell.data, cell.size);
    if (kind == KIND_BOOL)
        buffer_add_text(out, value.flag ? "true" : "false");
    else if (kind == KIND_F32)
        json_text_add_f32(out, value.f32);
    else if (kind == KIND_F64)
        json_text_add_f64(out, value.f64);
    else
        value_print_scalar(out, kind, &value);
}

static bool add_leaf(struct assembly *to, const struct pq_node *leaf, struct span cell)
{
    struct pq_value_room room;
    if (!pq_value_show(leaf, &cell, &room))
        return pq_too_many_digits(to->err);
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
        json_text_quote_plainly(to->out, cell);
    return true;
}

/* All leaves must agree on the levels here, or the table is damaged. */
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
        json_text_quote_plainly(to->out, child->name);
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
