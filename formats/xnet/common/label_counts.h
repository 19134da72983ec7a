/* Counts the labels of a section that has no dictionary, so that they can be given codes. */
#ifndef FORMATS_XNET_COMMON_LABEL_COUNTS_H
#define FORMATS_XNET_COMMON_LABEL_COUNTS_H

#include "model/graph/dictionary.h"

struct label_counts {
    struct dictionary *labels; /* coded in order of first use; starts as dictionary_new() */
    struct buffer counts;      /* a uint64_t for each */
};

MUST_CHECK bool xnet_label_counts_add(struct label_counts *label_counts, struct span label,
                                      struct error *err);
/* The commonest label gets code 0; ties go bytewise. */
struct dictionary *xnet_label_counts_by_frequency(const struct label_counts *label_counts,
                                                  struct error *err);
void xnet_label_counts_free(struct label_counts *label_counts);

#endif
