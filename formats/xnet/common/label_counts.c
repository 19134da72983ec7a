#include "formats/xnet/common/label_counts.h"

#include "model/base/bounds.h"
#include "model/base/shared.h"

#include <errno.h>
#include <stdlib.h>

struct tally {
    uint64_t count;
    struct span label;
};

static uint64_t *counts_of(const struct label_counts *label_counts)
{
    return (uint64_t *)(void *)label_counts->counts.data;
}

bool xnet_label_counts_add(struct label_counts *label_counts, struct span label, struct error *err)
{
    int32_t code;
    if (dictionary_code(label_counts->labels, label, &code)) {
        counts_of(label_counts)[code]++;
        return true;
    }
    size_t known = dictionary_count(label_counts->labels);
    if (known >= CATEGORIES_MAX)
        return error_set(err, EIO, "there are more labels than a category can hold");
    uint64_t one = 1;
    buffer_add(&label_counts->counts, &one, sizeof one);
    return buffer_ok(&label_counts->counts, err) &&
           dictionary_add(label_counts->labels, (int32_t)known, label, err);
}

static int commonest_first(const void *left, const void *right)
{
    const struct tally *a = left;
    const struct tally *b = right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return span_order(a->label, b->label);
}

struct dictionary *xnet_label_counts_by_frequency(const struct label_counts *label_counts,
                                                  struct error *err)
{
    size_t count = dictionary_count(label_counts->labels);
    struct tally *tallies = calloc(count + 1, sizeof *tallies);
    if (!tallies) {
        error_memory(err);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        tallies[i] = (struct tally){counts_of(label_counts)[i],
                                    dictionary_at(label_counts->labels, i).label};
    qsort(tallies, count, sizeof *tallies, commonest_first);
    struct dictionary *dictionary = dictionary_new(err);
    for (size_t i = 0; dictionary && i < count; i++) {
        if (!dictionary_add(dictionary, (int32_t)i, tallies[i].label, err)) {
            release(dictionary);
            dictionary = NULL;
        }
    }
    free(tallies);
    return dictionary;
}

void xnet_label_counts_free(struct label_counts *label_counts)
{
    release(label_counts->labels);
    buffer_free(&label_counts->counts);
}
