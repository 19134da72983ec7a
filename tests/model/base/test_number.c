/* The digits of numbers, against those that libc gives. */
#include "model/base/number.h"
#include "tests/model/unit.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define FIRST_EXPONENT 108 /* 2^-19, above 1e-6 */
#define LAST_EXPONENT 149  /* 2^22, the last with fractions */

static void assert_fewest_decimals(uint32_t bits)
{
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    char expected[64];
    int decimals = 0;
    do
        (void)snprintf(expected, sizeof expected, "%.*f", decimals++, (double)value);
    while (strtof(expected, NULL) != value);
    char text[NUMBER_TEXT_MAX + 1];
    *number_print_f32(text, value) = '\0';
    assert_string_equal(text, expected);
}

TEST(an_f32_has_the_fewest_decimals_that_read_back)
{
    for (uint32_t exponent = FIRST_EXPONENT; exponent <= LAST_EXPONENT; exponent++) {
        assert_fewest_decimals(exponent << 23 | 1);
        assert_fewest_decimals(exponent << 23 | 0x7fffff);
        /* Few bits make for ties in the rounding. */
        for (int round = 0; round < 500; round++)
            assert_fewest_decimals(exponent << 23 |
                                   (((uint32_t)random_bits() | 1) << random_below(23) & 0x7fffff));
    }
}

TEST(an_f32_is_counted_as_it_is_printed)
{
    for (int round = 0; round < 200000; round++) {
        uint32_t bits = (uint32_t)random_bits();
        float value = (float)random_below(2000000) / 1000;
        if (round % 2)
            memcpy(&value, &bits, sizeof value);
        char text[NUMBER_TEXT_MAX];
        assert_int_equal(number_size_f32s(&value, 1), number_print_f32(text, value) - text);
    }
}

static void assert_digits(uint64_t value)
{
    char expected[NUMBER_TEXT_MAX];
    (void)snprintf(expected, sizeof expected, "%" PRIu64, value);
    char text[NUMBER_TEXT_MAX + 1];
    *number_print_u64(text, value) = '\0';
    assert_string_equal(text, expected);
    assert_int_equal(number_size_u64(value), strlen(expected));
}

TEST(a_whole_number_is_printed_and_counted_at_every_length)
{
    uint64_t power = 1;
    for (int zeros = 0; zeros < 20; zeros++, power *= 10) {
        assert_digits(power - 1);
        assert_digits(power);
    }
    for (int round = 0; round < 5000; round++)
        assert_digits(random_bits() >> random_below(64));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_f32_has_the_fewest_decimals_that_read_back),
        cmocka_unit_test(an_f32_is_counted_as_it_is_printed),
        cmocka_unit_test(a_whole_number_is_printed_and_counted_at_every_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
