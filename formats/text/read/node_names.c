#include "formats/text/read/node_names.h"

#include "model/base/lines.h"
#include "model/base/number.h"

#define DIGITS_MAX 9

uint32_t plain_number(struct span text)
{
    if (text.size == 0 || text.size > DIGITS_MAX || (text.size > 1 && text.data[0] == '0'))
        return UNRESOLVED;
    uint32_t number = 0;
    for (size_t at = 0; at < text.size; at++) {
        if (!is_digit(text.data[at]))
            return UNRESOLVED;
        number = number * 10 + (uint32_t)(text.data[at] - '0');
    }
    return number;
}

/* The slot that the id would have if all nodes were counted. */
static uint32_t slot_by_counting(const struct node_names *names, struct span id)
{
    for (size_t at = 0; at < names->stem_size; at++)
        if (at == id.size || id.data[at] != names->stem[at])
            return UNRESOLVED;
    uint32_t number = plain_number(span_after(id, names->stem_size));
    return number == UNRESOLVED || number < names->first ? UNRESOLVED : number - names->first;
}

static void start_counting(struct node_names *names, struct span id)
{
    size_t size = id.size;
    while (size > 0 && is_digit(id.data[size - 1]))
        size--;
    names->stem_size = size < sizeof names->stem ? size : 0;
    memcpy(names->stem, id.data, names->stem_size);
    names->first = plain_number(span_after(id, names->stem_size));
}

bool node_names_add(struct node_names *names, struct span id, uint32_t *slot, struct error *err)
{
    if (node_names_count(names) == 0)
        start_counting(names, id);
    *slot = slot_by_counting(names, id);
    names->counted += *slot == names->counted && !names->others;
    if (*slot < names->counted)
        return true;
    int32_t code;
    if ((!names->others && !(names->others = dictionary_new(err))) ||
        !dictionary_intern(names->others, id, &code, err))
        return false;
    *slot = names->counted + (uint32_t)code;
    return true;
}

struct span node_names_at(const struct node_names *names, uint64_t slot, struct buffer *scratch)
{
    if (slot >= names->counted)
        return dictionary_at(names->others, slot - names->counted).label;
    scratch->size = 0;
    char *room = buffer_room(scratch, sizeof names->stem + NUMBER_TEXT_MAX);
    if (!room)
        return span_of("");
    memcpy(room, names->stem, names->stem_size);
    return (struct span){
        room, (size_t)(number_print_u64(room + names->stem_size, names->first + slot) - room)};
}

void node_names_find(const struct node_names *names, const struct span *ids, size_t count,
                     uint32_t *slots)
{
    if (names->others && count > 1)
        dictionary_prefetch(names->others, ids, count);
    for (size_t i = 0; i < count; i++) {
        int32_t code;
        if ((slots[i] = slot_by_counting(names, ids[i])) >= names->counted)
            slots[i] = dictionary_code(names->others, ids[i], &code)
                           ? names->counted + (uint32_t)code
                           : UNRESOLVED;
    }
}
