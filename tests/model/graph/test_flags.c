#include "model/graph/flags.h"
#include "model/graph/graph.h"
#include "model/graph/slot_set.h"
#include "tests/model/unit.h"

#include <stdlib.h>

#define SLOTS (3 * BLOCK_ROWS + 13)

static struct error err;

/* Takes over the column. */
static void assert_flags(struct column *column, const char *expected)
{
    char *flags = rows_flatten(column, 0, &err);
    assert_memory_equal(flags, expected, SLOTS);
    uint64_t count;
    assert_true(flags_count(column, &count, &err));
    for (size_t slot = 0; slot < SLOTS; slot++)
        count -= expected[slot] != 0;
    assert_int_equal(count, 0);
    free(flags);
    release(column);
}

TEST(a_choice_takes_a_bit_for_each_slot)
{
    static char expected[SLOTS];
    struct slot_set set;
    assert_true(slot_set_init(&set, SLOTS, &err));
    for (size_t slot = 0; slot < SLOTS; slot++) {
        if ((expected[slot] = (char)random_below(2)))
            slot_set_add(&set, slot);
    }
    struct column *all = column_filled(PRESENT_TYPE, SLOTS, (struct cell){"\1", 1, false}, &err);
    struct column *chosen = slot_set_choose(&set, all, &err);
    assert_in_range(column_bytes_beyond(chosen, all), SLOTS / 8, SLOTS / 4);
    assert_flags(chosen, expected);
    slot_set_free(&set);
    release(all);
}

/* A source may say "true" with any byte. */
TEST(a_removal_keeps_the_other_bytes_and_shares_the_other_blocks)
{
    static char bytes[SLOTS];
    static char lost[SLOTS];
    struct buffer slots = {0};
    for (size_t slot = 0; slot < SLOTS; slot++) {
        bytes[slot] = (char)random_below(slot < BLOCK_ROWS ? 256 : 2);
        lost[slot] = (char)(bytes[slot] && slot / BLOCK_ROWS != 1 && random_below(2));
        if (lost[slot])
            slot_list_add(&slots, slot);
    }
    struct column *before = rows_column(PRESENT_TYPE, SLOTS, bytes, &err);
    struct column *chosen = flags_among(before, &slots, &err);
    struct column *after = flags_subtract(before, chosen, &err);
    for (size_t slot = 0; slot < SLOTS; slot++)
        bytes[slot] = (char)(lost[slot] ? 0 : bytes[slot]);
    assert_true(column_block_same(before, after, 1));
    assert_flags(after, bytes);
    assert_flags(flags_assign(before, &slots, false, &err), bytes);
    assert_flags(chosen, lost);
    buffer_free(&slots);
    release(before);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_choice_takes_a_bit_for_each_slot),
        cmocka_unit_test(a_removal_keeps_the_other_bytes_and_shares_the_other_blocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
