/* Prints and parses numbers exactly, whatever the locale. */
#ifndef MODEL_BASE_NUMBER_H
#define MODEL_BASE_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define NUMBER_TEXT_MAX 32

/*
 * Each returns the end of its text, with no NUL, and may overwrite all NUMBER_TEXT_MAX bytes.
 * Floats are the shortest, laid out as JavaScript does.
 */
char *number_print_u64(char *out, uint64_t value);
char *number_print_i64(char *out, int64_t value);
char *number_print_f32(char *out, float value);
char *number_print_f64(char *out, double value);

/* The size of what number_print_u64 prints. */
static inline size_t number_size_u64(uint64_t value)
{
    static const uint64_t least[] = {0,
                                     10U,
                                     100U,
                                     1000U,
                                     10000U,
                                     100000U,
                                     1000000U,
                                     10000000U,
                                     100000000U,
                                     1000000000U,
                                     10000000000U,
                                     100000000000U,
                                     1000000000000U,
                                     10000000000000U,
                                     100000000000000U,
                                     1000000000000000U,
                                     10000000000000000U,
                                     100000000000000000U,
                                     1000000000000000000U,
                                     10000000000000000000U};
    /* 1233 / 4096 is just above log10(2), so this is the size, or one less. */
    size_t guess = (size_t)(64 - __builtin_clzll(value | 1)) * 1233 >> 12;
    return guess + (value >= least[guess]);
}

/* The size of what number_print_f32 prints for them all. */
size_t number_size_f32s(const float *values, size_t count);

/*
 * Each reads a number at `text` (a leading + is allowed; floats take nan and inf in any case) and
 * returns where it ended: NULL if there is none, or if it is out of the type's range.
 */
const char *number_parse_u64(const char *text, const char *end, uint64_t *value);
const char *number_parse_i64(const char *text, const char *end, int64_t *value);
const char *number_parse_f32(const char *text, const char *end, float *value);
const char *number_parse_f64(const char *text, const char *end, double *value);

#ifdef __cplusplus
}
#endif

#endif
