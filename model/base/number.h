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

/* Each returns the end of what it wrote, with no NUL. Floats: shortest, laid out as JavaScript. */
char *number_print_u64(char *out, uint64_t value);
char *number_print_i64(char *out, int64_t value);
char *number_print_f32(char *out, float value);
char *number_print_f64(char *out, double value);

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
