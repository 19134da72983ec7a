#include "formats/chunk_name.h"

#include "model/values/name.h"

#include <stdio.h>

#define NAME_PART_MAX 200
#define DIGITS_MAX 20

static void put_name(struct chunk *chunk, size_t index, size_t count, const char *word,
                     const char *name)
{
    int digits = 2;
    for (size_t last = count - 1; last >= 100; last /= 10)
        digits++;
    digits = digits < 0 || digits > DIGITS_MAX ? DIGITS_MAX : digits;
    int size = (int)strnlen(name, NAME_PART_MAX);
    while (size > 0 && (name[size] & 0xC0) == 0x80) /* not in the middle of a character */
        size--;
    (void)snprintf(chunk->name, sizeof chunk->name, "%0*zu-%s%.*s", digits, index, word, size,
                   name);
}

void chunk_name(struct chunk *chunk, size_t index, size_t count, const char *word)
{
    put_name(chunk, index, count, word, "");
}

void chunk_name_attribute(struct chunk *chunk, size_t index, size_t count, enum scope scope,
                          const char *name)
{
    static const char *const words[SCOPE_COUNT] = {"v-", "e-", "g-"};
    put_name(chunk, index, count, words[scope], name_spell(name).text);
}
