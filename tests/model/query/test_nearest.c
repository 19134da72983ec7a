#include "model/query/nearest.h"
#include "tests/model/unit.h"

#define LONGEST 64

/* The textbook's table. */
static size_t slips(struct span a, struct span b)
{
    size_t table[LONGEST + 1][LONGEST + 1];
    for (size_t i = 0; i <= a.size; i++) {
        for (size_t j = 0; j <= b.size; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = table[i - 1][j - 1] + (a.data[i - 1] != b.data[j - 1]);
                best = table[i - 1][j] < best ? table[i - 1][j] + 1 : best;
                best = table[i][j - 1] < best ? table[i][j - 1] + 1 : best;
            }
            if (i > 1 && j > 1 && a.data[i - 1] == b.data[j - 2] &&
                a.data[i - 2] == b.data[j - 1] && table[i - 2][j - 2] < best)
                best = table[i - 2][j - 2] + 1;
            table[i][j] = best;
        }
    }
    return table[a.size][b.size];
}

static struct span random_name(char *storage, size_t size)
{
    for (size_t i = 0; i < size; i++)
        storage[i] = "aab"[random_below(3)];
    return (struct span){storage, size};
}

TEST(distances_are_those_of_the_table)
{
    size_t kept = 0;
    for (size_t round = 0; round < 2000; round++) {
        char storage[2][LONGEST];
        size_t size = 3 + random_below(LONGEST - 2);
        struct span wanted = random_name(storage[0], size);
        struct span name = random_name(storage[1], size - random_below(3));
        struct nearest nearest;
        nearest_start(&nearest, wanted);
        nearest_offer(&nearest, name);
        assert_int_equal(nearest.count, slips(wanted, name) <= (size + 1) / 3);
        if (nearest.count > 0)
            assert_int_equal(nearest.names[0].distance, slips(wanted, name));
        kept += nearest.count;
    }
    assert_true(kept > 200);
}

TEST(the_three_nearest_come_in_order)
{
    static const char *const names[] = {"Jean Valjean", "Javert", "Valjeann", "valjean", "Valjena"};
    struct nearest nearest;
    nearest_start(&nearest, BYTES("Valjean"));
    struct error err = {.message = "no"};
    nearest_suggest(&nearest, "look", &err);
    assert_string_equal(err.message, "no; look");
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        nearest_offer(&nearest, span_of(names[i]));
        assert_true(nearest.count > 0);
    }
    err = (struct error){.message = "no"};
    nearest_suggest(&nearest, "look", &err);
    assert_string_equal(err.message, "no; did you mean \"valjean\", \"Valjeann\" or \"Valjena\"?");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distances_are_those_of_the_table),
        cmocka_unit_test(the_three_nearest_come_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
