/* cmocka with the headers it needs, seeded random numbers, and assertions on text. */
#ifndef TESTS_MODEL_UNIT_H
#define TESTS_MODEL_UNIT_H

#include "model/base/buffer.h"
#include "model/base/hash.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define BYTES(literal) ((struct span){literal, sizeof(literal) - 1})
#define TEST(name) static void name(__attribute__((unused)) void **state)

static inline uint64_t random_bits(void)
{
    static uint64_t counter;
    return hash_mix(hash_mix(++counter));
}

static inline size_t random_below(size_t limit)
{
    return random_bits() % limit;
}

static inline void assert_mentions(const struct error *err, const char *part)
{
    if (!strstr(err->message, part))
        fail_msg("\"%s\" does not mention \"%s\"", err->message, part);
}

/* Text made of all that has a meaning in some text form. */
static inline void add_hostile_text(struct buffer *out)
{
    static const char *const pieces[] = {"\\",
                                         "\\N",
                                         "N",
                                         "\\#12",
                                         "#",
                                         ";",
                                         ":",
                                         "\"",
                                         " ",
                                         "\t",
                                         "\n",
                                         "\r",
                                         "\x01",
                                         "\x7f",
                                         "\xff",
                                         "\xc3",
                                         "é",
                                         "東",
                                         "\xef\xbb\xbf",
                                         "\\x41",
                                         "x",
                                         "7",
                                         "-1",
                                         "%",
                                         "%41",
                                         "/",
                                         ".",
                                         "plain words here"};
    for (size_t count = random_below(5); count > 0; count--)
        buffer_add_text(out, pieces[random_below(COUNT_OF(pieces))]);
}

#endif
