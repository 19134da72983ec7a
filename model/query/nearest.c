#include "model/query/nearest.h"

#define COMPARED_BYTES 64 /* the bits of a word */
#define CONTAINED_BYTES_MIN 3

static struct span compared_part(struct span name)
{
    return (struct span){name.data, name.size < COMPARED_BYTES ? name.size : COMPARED_BYTES};
}

void nearest_start(struct nearest *nearest, struct span wanted)
{
    *nearest = (struct nearest){.wanted = compared_part(wanted)};
    for (size_t at = 0; at < nearest->wanted.size; at++) {
        unsigned char byte = (unsigned char)wanted.data[at];
        nearest->places[byte] |= (uint64_t)1 << at;
        if ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z')
            nearest->places[byte ^ 0x20] |= (uint64_t)1 << at;
    }
}

/* Insertions, deletions, changes and swaps of two bytes, by Hyyrö's bit-vector algorithm. */
static size_t slips_to(const struct nearest *nearest, struct span name, bool *contains)
{
    size_t distance = nearest->wanted.size;
    uint64_t last = (uint64_t)1 << (distance - 1);
    uint64_t rises = UINT64_MAX;
    uint64_t falls = 0;
    uint64_t level = 0;
    uint64_t before = 0;
    uint64_t prefixes = 0; /* of the wanted name, that end at this byte */
    for (size_t at = 0; at < name.size; at++) {
        uint64_t equal = nearest->places[(unsigned char)name.data[at]];
        uint64_t swapped = ((~level & equal) << 1) & before;
        level = (((equal & rises) + rises) ^ rises) | equal | falls | swapped;
        uint64_t grows = falls | ~(level | rises);
        uint64_t shrinks = level & rises;
        distance += (grows & last) != 0;
        distance -= (shrinks & last) != 0;
        grows = grows << 1 | 1;
        rises = shrinks << 1 | ~(level | grows);
        falls = grows & level;
        before = equal;
        prefixes = (prefixes << 1 | 1) & equal;
        *contains |= (prefixes & last) != 0;
    }
    return distance;
}

void nearest_offer(struct nearest *nearest, struct span name)
{
    size_t size = nearest->wanted.size;
    if (size == 0)
        return;
    bool contains = false;
    size_t distance = slips_to(nearest, compared_part(name), &contains);
    if (distance > (size + 1) / 3 && !(contains && size >= CONTAINED_BYTES_MIN))
        return;
    size_t place = nearest->count;
    while (place > 0 && nearest->names[place - 1].distance > distance)
        place--;
    if (place == NEAREST_MAX)
        return;
    nearest->count += nearest->count < NEAREST_MAX;
    memmove(&nearest->names[place + 1], &nearest->names[place],
            (nearest->count - 1 - place) * sizeof *nearest->names);
    nearest->names[place] = (struct near_name){distance, excerpt_of(name.data, name.size)};
}

void nearest_offer_attributes(struct nearest *nearest, const struct elements *elements)
{
    for (size_t i = 0; i < elements->attribute_count; i++)
        nearest_offer(nearest, span_of(elements->attributes[i].name));
}

void nearest_offer_ids(struct nearest *nearest, const struct elements *elements)
{
    struct error ignored;
    for (size_t index = 0; elements->ids && index < blocks_for(elements->slots); index++) {
        struct block *present = column_block(elements->present, index, &ignored);
        struct block *ids = present ? column_block(elements->ids, index, &ignored) : NULL;
        for (uint32_t row = 0; ids && row < ids->rows; row++) {
            struct cell id = block_cell(ids, row);
            if (present->data[row] && !id.missing)
                nearest_offer(nearest, (struct span){id.data, id.size});
        }
        release(ids);
        release(present);
    }
}

static void add_to_message(struct error *err, const char *before, const char *text)
{
    size_t used = strlen(err->message);
    if (used + strlen(before) + strlen(text) < sizeof err->message)
        stpcpy(stpcpy(err->message + used, before), text);
}

bool nearest_suggest(const struct nearest *nearest, const char *otherwise, struct error *err)
{
    for (size_t i = 0; i < nearest->count; i++) {
        const char *between = i + 1 < nearest->count ? ", " : " or ";
        add_to_message(err, i == 0 ? "; did you mean " : between, nearest->names[i].name.text);
    }
    if (nearest->count > 0)
        add_to_message(err, "", "?");
    else
        add_to_message(err, "; ", otherwise);
    return false;
}

bool nearest_suggest_attributes(const struct elements *elements, struct span wanted,
                                const char *otherwise, struct error *err)
{
    struct nearest nearest;
    nearest_start(&nearest, wanted);
    nearest_offer_attributes(&nearest, elements);
    return nearest_suggest(&nearest, otherwise, err);
}

bool nearest_suggest_ids(const struct elements *elements, struct span wanted, const char *otherwise,
                         struct error *err)
{
    struct nearest nearest;
    nearest_start(&nearest, wanted);
    nearest_offer_ids(&nearest, elements);
    return nearest_suggest(&nearest, otherwise, err);
}
