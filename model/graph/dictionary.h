/* A dictionary maps a category's integer codes to its labels, and back. */
#ifndef MODEL_GRAPH_DICTIONARY_H
#define MODEL_GRAPH_DICTIONARY_H

#include "model/base/buffer.h"

/* Shared. It may be added to only until it is given to a column. Readers accept NULL as empty. */
struct dictionary;

struct dictionary_entry {
    int32_t code;
    struct span label;
};

struct dictionary *dictionary_new(struct error *err);
struct dictionary *dictionary_copy(const struct dictionary *dictionary, struct error *err);
/* Refuses a code that is taken. Of two equal labels, dictionary_code finds the first. */
MUST_CHECK bool dictionary_add(struct dictionary *dictionary, int32_t code, struct span label,
                               struct error *err);

/* Finds or appends a label, in a dictionary whose codes count up from 0. */
MUST_CHECK bool dictionary_intern(struct dictionary *dictionary, struct span label, int32_t *code,
                                  struct error *err);

size_t dictionary_count(const struct dictionary *dictionary);
/* In the order they were added. */
struct dictionary_entry dictionary_at(const struct dictionary *dictionary, size_t index);
/* All entries sorted by code; the caller frees the array. */
struct dictionary_entry *dictionary_sorted(const struct dictionary *dictionary, struct error *err);
bool dictionary_label(const struct dictionary *dictionary, int32_t code, struct span *label);
bool dictionary_code(const struct dictionary *dictionary, struct span label, int32_t *code);
/* Readies up to DICTIONARY_BATCH lookups in a large dictionary, so that their waits overlap. */
#define DICTIONARY_BATCH 64
void dictionary_prefetch(const struct dictionary *dictionary, const struct span *labels,
                         size_t count);
bool dictionary_repeats_labels(const struct dictionary *dictionary);
int64_t dictionary_next_code(const struct dictionary *dictionary); /* above every code, and >= 0 */
bool dictionary_equal(const struct dictionary *a, const struct dictionary *b); /* in any order */
size_t dictionary_bytes(const struct dictionary *dictionary);

#endif
