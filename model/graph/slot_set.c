#include "model/graph/slot_set.h"

#include "model/base/bits.h"
#include "model/base/parallel.h"
#include "model/graph/flags.h"

#include <stdlib.h>

#define WORDS_PER_BLOCK (BLOCK_ROWS / SLOTS_PER_WORD)

bool slot_set_init(struct slot_set *set, uint64_t slots, struct error *err)
{
    set->slots = slots;
    set->words = array_new((uint64_t)blocks_for(slots) * WORDS_PER_BLOCK, sizeof *set->words, err);
    return set->words;
}

void slot_set_free(struct slot_set *set)
{
    free((void *)set->words);
    *set = (struct slot_set){0};
}

static size_t word_count(const struct slot_set *set)
{
    return blocks_for(set->slots) * WORDS_PER_BLOCK;
}

bool slot_set_copy(const struct slot_set *to, const struct slot_set *from)
{
    size_t size = word_count(from) * sizeof *from->words;
    if (memcmp((void *)to->words, (void *)from->words, size) == 0)
        return false;
    memcpy((void *)to->words, (void *)from->words, size);
    return true;
}

void slot_set_list(const struct slot_set *set, struct buffer *slots)
{
    for (size_t i = 0; i < word_count(set); i++) {
        for (uint64_t word = set->words[i]; word != 0; word &= word - 1)
            slot_list_add(slots, (uint64_t)i * SLOTS_PER_WORD + (uint64_t)__builtin_ctzll(word));
    }
}

struct gathering {
    const struct slot_set *set;
    const struct column *flags;
};

static bool gather_block(void *context, size_t index, struct error *err)
{
    const struct gathering *job = context;
    struct block *block = column_block_in_pass(job->flags, index, err);
    if (block)
        bits_pack((char *)(job->set->words + index * WORDS_PER_BLOCK), block->data, block->rows);
    release(block);
    return block;
}

bool slot_set_of_flags(struct slot_set *set, const struct column *flags, struct error *err)
{
    return slot_set_init(set, flags->slots, err) &&
           parallel_for(blocks_for(flags->slots), gather_block, &(struct gathering){set, flags},
                        err);
}

static bool keep_members(void *context, size_t index, char *flags, uint32_t rows, struct error *err)
{
    (void)err;
    const struct slot_set *set = context;
    char members[BLOCK_ROWS] = {0};
    bits_unpack(members, (const char *)(set->words + index * WORDS_PER_BLOCK), rows);
    for (uint32_t row = 0; row < rows; row++)
        flags[row] = (char)(flags[row] & members[row]);
    return true;
}

struct column *slot_set_choose(const struct slot_set *set, const struct column *flags,
                               struct error *err)
{
    return flags_filter(flags, keep_members, (void *)set, err);
}
