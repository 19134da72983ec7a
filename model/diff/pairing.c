#include "model/diff/pairing.h"

#include "model/base/bits.h"
#include "model/graph/rows.h"

#include <stdlib.h>

#define BLOCK_WORDS (BLOCK_ROWS / SLOTS_PER_WORD)

static uint64_t word_at(const struct slot_set *set, size_t at)
{
    return at * SLOTS_PER_WORD < set->slots ? set->words[at] : 0;
}

static void clear(const struct slot_set *set)
{
    for (size_t at = 0; at * SLOTS_PER_WORD < set->slots; at++)
        set->words[at] = 0;
}

bool pairing_init(struct pairing *pairing, const struct elements *a, const struct elements *b,
                  struct error *err)
{
    const struct elements *sides[SIDES] = {a, b};
    *pairing = (struct pairing){.slots = {a->slots, b->slots}};
    for (int side = 0; side < SIDES; side++) {
        size_t blocks = blocks_for(sides[side]->slots);
        if (!slot_set_of_flags(&pairing->present[side], sides[side]->present, err) ||
            !(pairing->moved[side] = array_new(blocks, sizeof(uint32_t *), err)))
            return false;
    }
    return slot_set_init(&pairing->in_place, a->slots < b->slots ? a->slots : b->slots, err);
}

void pairing_restrict(struct pairing *pairing, int side, const char *present)
{
    clear(&pairing->present[side]);
    for (uint64_t slot = 0; slot < pairing->slots[side]; slot++)
        if (present[slot])
            slot_set_add_alone(&pairing->present[side], slot);
}

static bool note_move(struct pairing *pairing, int side, uint64_t slot, uint64_t partner,
                      struct error *err)
{
    uint32_t **moved = &pairing->moved[side][slot / BLOCK_ROWS];
    if (!*moved) {
        if (!(*moved = malloc(BLOCK_ROWS * sizeof **moved)))
            return error_memory(err);
        memset(*moved, 0xff, BLOCK_ROWS * sizeof **moved);
    }
    (*moved)[row_of(slot)] = (uint32_t)partner;
    return true;
}

bool pairing_join(struct pairing *pairing, uint64_t a, uint64_t b, struct error *err)
{
    if (a != b)
        return note_move(pairing, SIDE_A, a, b, err) && note_move(pairing, SIDE_B, b, a, err);
    slot_set_add_alone(&pairing->in_place, a);
    return true;
}

void pairing_join_in_place(struct pairing *pairing, size_t index, const char *rows)
{
    uint64_t chosen[BLOCK_WORDS];
    if (rows)
        bits_pack((char *)chosen, rows, BLOCK_ROWS);
    for (size_t i = 0, at = index * BLOCK_WORDS; i < BLOCK_WORDS; i++, at++) {
        uint64_t both = word_at(&pairing->present[SIDE_A], at) &
                        word_at(&pairing->present[SIDE_B], at) & (rows ? chosen[i] : UINT64_MAX);
        if (both)
            pairing->in_place.words[at] |= both;
    }
}

void pairing_part(struct pairing *pairing, uint64_t a)
{
    uint64_t b = pairing_partner(pairing, SIDE_A, a);
    if (a == b)
        pairing->in_place.words[a / SLOTS_PER_WORD] &= ~((uint64_t)1 << a % SLOTS_PER_WORD);
    else
        pairing->moved[SIDE_A][a / BLOCK_ROWS][row_of(a)] =
            pairing->moved[SIDE_B][b / BLOCK_ROWS][row_of(b)] = UNPAIRED;
}

static void forget_moves(struct pairing *pairing)
{
    for (int side = 0; side < SIDES; side++) {
        for (size_t index = 0; pairing->moved[side] && index < blocks_for(pairing->slots[side]);
             index++) {
            free(pairing->moved[side][index]);
            pairing->moved[side][index] = NULL;
        }
    }
}

void pairing_part_all(struct pairing *pairing)
{
    clear(&pairing->in_place);
    forget_moves(pairing);
}

void pairing_free(struct pairing *pairing)
{
    forget_moves(pairing);
    for (int side = 0; side < SIDES; side++) {
        free((void *)pairing->moved[side]);
        slot_set_free(&pairing->present[side]);
    }
    slot_set_free(&pairing->in_place);
    *pairing = (struct pairing){0};
}

uint64_t pairing_next_open(const struct pairing *pairing, int side, uint64_t slot)
{
    while (slot < pairing->slots[side]) {
        size_t at = slot / SLOTS_PER_WORD;
        uint64_t others =
            (word_at(&pairing->present[side], at) & ~word_at(&pairing->in_place, at)) >>
            slot % SLOTS_PER_WORD;
        slot = others ? slot + (uint64_t)__builtin_ctzll(others) : (at + 1) * SLOTS_PER_WORD;
        if (others && pairing_partner(pairing, side, slot) == UNPAIRED)
            return slot;
        slot += others != 0;
    }
    return UNPAIRED;
}

bool pairing_block_stays(const struct pairing *pairing, size_t index)
{
    return index >= blocks_for(pairing->slots[SIDE_A]) || !pairing->moved[SIDE_A][index];
}

bool pairing_all_stay(const struct pairing *pairing)
{
    for (size_t index = 0; index < blocks_for(pairing->slots[SIDE_A]); index++)
        if (!pairing_block_stays(pairing, index))
            return false;
    return true;
}
