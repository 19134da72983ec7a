/*
 * A table starts with the distance back to its vtable: two sizes, then where in the table each slot
 * is, all 16 bits wide. A vector or a string starts with its length. Links count forward.
 */
#include "formats/parquet/common/flatbuffer.h"

#define LINK sizeof(uint32_t)
#define WORD sizeof(uint64_t)
#define VTABLE_HEAD 2

static uint64_t number_at(struct flat *in, size_t at, size_t width)
{
    uint64_t number = 0;
    in->failed |= at > in->bytes.size || width > in->bytes.size - at;
    if (!in->failed)
        memcpy(&number, in->bytes.data + at, width);
    return number;
}

static size_t follow(struct flat *in, size_t link)
{
    size_t distance = number_at(in, link, LINK);
    in->failed |= distance == 0;
    return in->failed ? 0 : link + distance;
}

static size_t slot_at(struct flat *in, size_t table, unsigned slot)
{
    if (table == 0)
        return 0;
    size_t vtable = table - (size_t)(int32_t)number_at(in, table, LINK);
    size_t entry = (VTABLE_HEAD + slot) * sizeof(uint16_t);
    if (entry >= number_at(in, vtable, sizeof(uint16_t)))
        return 0;
    size_t within = number_at(in, vtable + entry, sizeof(uint16_t));
    return within > 0 ? table + within : 0;
}

size_t flat_root(struct flat *in)
{
    return follow(in, 0);
}

bool flat_has(struct flat *in, size_t table, unsigned slot)
{
    return slot_at(in, table, slot) > 0;
}

uint64_t flat_number(struct flat *in, size_t table, unsigned slot, size_t width)
{
    size_t at = slot_at(in, table, slot);
    return at > 0 ? number_at(in, at, width) : 0;
}

size_t flat_child(struct flat *in, size_t table, unsigned slot)
{
    size_t at = slot_at(in, table, slot);
    return at > 0 ? follow(in, at) : 0;
}

static size_t length_of(struct flat *in, size_t vector, size_t width)
{
    size_t length = vector > 0 ? number_at(in, vector, LINK) : 0;
    in->failed |= length > 0 && length * width > in->bytes.size - vector - LINK;
    return in->failed ? 0 : length;
}

struct span flat_text(struct flat *in, size_t table, unsigned slot)
{
    size_t text = flat_child(in, table, slot);
    size_t size = length_of(in, text, 1);
    return size > 0 ? (struct span){in->bytes.data + text + LINK, size} : span_of("");
}

size_t flat_count(struct flat *in, size_t vector)
{
    return length_of(in, vector, LINK);
}

size_t flat_item(struct flat *in, size_t vector, size_t index)
{
    return index < flat_count(in, vector) ? follow(in, vector + LINK * (1 + index)) : 0;
}

/* Returns the new size, which leaves `rest` over a multiple of `unit`. */
static size_t align(struct buffer *out, size_t unit, size_t rest)
{
    buffer_add(out, &(uint64_t){0}, (unit + rest - out->size % unit) % unit);
    return out->size;
}

static void add_u32(struct buffer *out, size_t number)
{
    buffer_add(out, &(uint32_t){(uint32_t)number}, LINK);
}

/* Each slot gets a whole word, which suits a value of any width. */
size_t flat_add_table(struct buffer *out, const struct flat_table *table)
{
    uint16_t vtable[VTABLE_HEAD + FLAT_SLOTS_MAX] = {VTABLE_HEAD * sizeof *vtable, LINK};
    for (size_t slot = 0; slot < FLAT_SLOTS_MAX; slot++) {
        if (table->has[slot]) {
            vtable[0] = (uint16_t)((VTABLE_HEAD + slot + 1) * sizeof *vtable);
            vtable[VTABLE_HEAD + slot] = vtable[1];
            vtable[1] += WORD;
        }
    }
    size_t vtable_at = align(out, sizeof *vtable, 0);
    buffer_add(out, vtable, vtable[0]);
    size_t at = align(out, WORD, LINK);
    add_u32(out, at - vtable_at);
    for (size_t slot = 0; slot < FLAT_SLOTS_MAX; slot++)
        if (table->has[slot])
            buffer_add(out, &table->numbers[slot], WORD);
    return at;
}

static void link_from(struct buffer *out, size_t link, size_t child)
{
    if (!out->failed)
        memcpy(out->data + link, &(uint32_t){(uint32_t)(child - link)}, LINK);
}

size_t flat_add_root(struct buffer *out, const struct flat_table *table)
{
    add_u32(out, 0);
    size_t root = flat_add_table(out, table);
    link_from(out, 0, root);
    return root;
}

size_t flat_add_vector(struct buffer *out, size_t count)
{
    size_t at = align(out, LINK, 0);
    add_u32(out, count);
    for (size_t i = 0; i < count; i++)
        add_u32(out, 0);
    return at;
}

size_t flat_add_text(struct buffer *out, struct span text)
{
    size_t at = align(out, LINK, 0);
    add_u32(out, text.size);
    buffer_add(out, text.data, text.size);
    buffer_add_char(out, '\0');
    return at;
}

void flat_link(struct buffer *out, size_t table, unsigned slot, size_t child)
{
    link_from(out, slot_at(&(struct flat){buffer_span(out), out->failed}, table, slot), child);
}

void flat_link_item(struct buffer *out, size_t vector, size_t index, size_t child)
{
    link_from(out, vector + LINK * (1 + index), child);
}

void flat_pad(struct buffer *out)
{
    align(out, WORD, 0);
}
