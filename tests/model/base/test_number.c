/* The digits of an f32 with a fraction, against those that libc gives. */
#include "model/base/number.h"
#include "tests/model/unit.h"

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_f32_has_the_fewest_decimals_that_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
