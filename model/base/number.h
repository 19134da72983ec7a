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
    size_t size = 0;
    for (; value >= 100000000; value /= 100000000)
        size += 8;
    return size + 1 + (value >= 10) + (value >= 100) + (value >= 1000) + (value >= 10000) +
           (value >= 100000) + (value >= 1000000) + (value >= 10000000);
}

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
