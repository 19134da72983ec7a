/* Gives codes to labels that a file uses without a dictionary. */
#ifndef FORMATS_XNET_COMMON_LABEL_COUNTS_H
#define FORMATS_XNET_COMMON_LABEL_COUNTS_H

#include "model/graph/dictionary.h"

struct census {
    struct dictionary *labels; /* coded in order of first use; starts as dictionary_new() */
    struct buffer counts;      /* a uint64_t for each */
};

MUST_CHECK bool xnet_census_count(struct census *census, struct span label, struct error *err);
/* The commonest label gets code 0; ties go bytewise. */
struct dictionary *xnet_census_by_frequency(const struct census *census, struct error *err);
void xnet_census_free(struct census *census);

#endif
