#include "model/diff/pairing.h"

#include "model/base/parallel.h"
#include "model/graph/rows.h"

#include <stdlib.h>

#define BLOCK_WORDS (BLOCK_ROWS / PAIRING_WORD_BITS)

/* Sets a block's bits from a byte for each row, which is 0 or 1. */
static void pack_rows(uint64_t *words, const char *rows, uint32_t count)
{
    /* The product gathers the low bits of eight bytes in the highest. */
    const uint64_t gather = 0x0102040810204080;
    unsigned char *bytes = memset(words, 0, BLOCK_ROWS / 8);
    uint32_t row = 0;
    for (; row + 8 <= count; row += 8)
        bytes[row / 8] = (unsigned char)(load_u64(rows + row) * gather >> 56);
    for (; row < count; row++)
        bytes[row / 8] |= (unsigned char)(rows[row] << row % 8);
}

struct packing {
    const struct column *present;
    uint64_t *bits;
};

static bool pack_block(void *context, size_t index, struct error *err)
{
    const struct packing *job = context;
    struct block *block = column_block_once(job->present, index, err);
    if (!block)
        return false;
    char rows[BLOCK_ROWS];
    for (uint32_t row = 0; row < block->rows; row++)
        rows[row] = (char)(block->data[row] != 0);
    pack_rows(job->bits + index * BLOCK_WORDS, rows, block->rows);
    release(block);
    return true;
}

static size_t most_blocks(const struct pairing *pairing)
{
    const uint64_t *slots = pairing->slots;
    return blocks_for(slots[SIDE_A] > slots[SIDE_B] ? slots[SIDE_A] : slots[SIDE_B]);
}

bool pairing_init(struct pairing *pairing, const struct elements *a, const struct elements *b,
                  struct error *err)
{
    const struct elements *sides[SIDES] = {a, b};
    *pairing = (struct pairing){.slots = {a->slots, b->slots}};
    size_t blocks = most_blocks(pairing);
    for (int side = 0; side < SIDES; side++) {
        if (!(pairing->present[side] = array_new(blocks * BLOCK_WORDS, sizeof(uint64_t), err)) ||
            !(pairing->moved[side] = array_new(blocks, sizeof(uint32_t *), err)) ||
            !parallel_for(blocks_for(sides[side]->slots), pack_block,
                          &(struct packing){sides[side]->present, pairing->present[side]}, err))
            return false;
    }
    return (pairing->in_place = array_new(blocks * BLOCK_WORDS, sizeof(uint64_t), err));
}

void pairing_restrict(struct pairing *pairing, int side, const char *present)
{
    for (size_t index = 0; index < blocks_for(pairing->slots[side]); index++)
        pack_rows(pairing->present[side] + index * BLOCK_WORDS, present + index * BLOCK_ROWS,
                  rows_in_block(pairing->slots[side], index));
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
    pairing->in_place[a / PAIRING_WORD_BITS] |= (uint64_t)1 << a % PAIRING_WORD_BITS;
    return true;
}

void pairing_join_in_place(struct pairing *pairing, size_t index, const char *rows)
{
    uint64_t chosen[BLOCK_WORDS];
    if (rows)
        pack_rows(chosen, rows, BLOCK_ROWS);
    for (size_t i = 0, at = index * BLOCK_WORDS; i < BLOCK_WORDS; i++, at++)
        pairing->in_place[at] |= pairing->present[SIDE_A][at] & pairing->present[SIDE_B][at] &
                                 (rows ? chosen[i] : UINT64_MAX);
}

void pairing_part(struct pairing *pairing, uint64_t a)
{
    uint64_t b = pairing_partner(pairing, SIDE_A, a);
    if (a == b)
        pairing->in_place[a / PAIRING_WORD_BITS] &= ~((uint64_t)1 << a % PAIRING_WORD_BITS);
    else
        pairing->moved[SIDE_A][a / BLOCK_ROWS][row_of(a)] =
            pairing->moved[SIDE_B][b / BLOCK_ROWS][row_of(b)] = UNPAIRED;
}

static void forget_moves(struct pairing *pairing)
{
    for (int side = 0; side < SIDES; side++) {
        for (size_t index = 0; pairing->moved[side] && index < most_blocks(pairing); index++) {
            free(pairing->moved[side][index]);
            pairing->moved[side][index] = NULL;
        }
    }
}

void pairing_part_all(struct pairing *pairing)
{
    memset(pairing->in_place, 0, most_blocks(pairing) * BLOCK_WORDS * sizeof(uint64_t));
    forget_moves(pairing);
}

void pairing_free(struct pairing *pairing)
{
    forget_moves(pairing);
    for (int side = 0; side < SIDES; side++) {
        free((void *)pairing->moved[side]);
        free(pairing->present[side]);
    }
    free(pairing->in_place);
    *pairing = (struct pairing){0};
}

uint64_t pairing_next_open(const struct pairing *pairing, int side, uint64_t slot)
{
    while (slot < pairing->slots[side]) {
        size_t at = slot / PAIRING_WORD_BITS;
        uint64_t others =
            (pairing->present[side][at] & ~pairing->in_place[at]) >> slot % PAIRING_WORD_BITS;
        slot = others ? slot + (uint64_t)__builtin_ctzll(others) : (at + 1) * PAIRING_WORD_BITS;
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
