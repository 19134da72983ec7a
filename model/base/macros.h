/* Small macros that the whole tree uses. */
#ifndef MODEL_BASE_MACROS_H
#define MODEL_BASE_MACROS_H

#define MUST_CHECK __attribute__((warn_unused_result))
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

/* The number of items in an array. */
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

#endif
