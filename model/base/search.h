/* Binary search in anything that is sorted. */
#ifndef MODEL_BASE_SEARCH_H
#define MODEL_BASE_SEARCH_H

#include <stddef.h>

/*
 * Moves `at` past the indexes below `end` for which `is_before` holds; those must come first.
 * `is_before` is an expression in the index that `probe` names.
 */
#define SEARCH_PAST(at, end, probe, is_before)                                                     \
    do                                                                                             \
        for (size_t search_end = (end); (at) < search_end;) {                                      \
            size_t probe = (at) + (search_end - (at)) / 2;                                         \
            if (is_before)                                                                         \
                (at) = (probe) + 1;                                                                \
            else                                                                                   \
                search_end = (probe);                                                              \
        }                                                                                          \
    while (0)

#endif
