/* Binary search in anything that is sorted. */
#ifndef MODEL_BASE_SEARCH_H
#define MODEL_BASE_SEARCH_H

#include <stddef.h>

/*
 * Moves `at` past the indexes below `end` for which `is_before` holds; those must come first.
 * `is_before` is an expression in the index that `middle` names.
 */
#define SEARCH_PAST(at, end, middle, is_before)                                                    \
    do                                                                                             \
        for (size_t search_end = (end); (at) < search_end;) {                                      \
            size_t middle = (at) + (search_end - (at)) / 2;                                        \
            if (is_before)                                                                         \
                (at) = (middle) + 1;                                                               \
            else                                                                                   \
                search_end = (middle);                                                             \
        }                                                                                          \
    while (0)

#endif
