#include "formats/xnet/common/label_counts.h"

#include "model/base/bounds.h"
#include "model/base/shared.h"

#include <errno.h>
#include <stdlib.h>

struct tally {
    uint64_t count;
    struct span label;
};

static uint64_t *counts_of(const struct census *census)
{
    return (uint64_t *)(void *)census->counts.data;
}

bool xnet_census_count(struct census *census, struct span label, struct error *err)
{
    int32_t code;
    if (dictionary_code(census->labels, label, &code)) {
        counts_of(census)[code]++;
        return true;
    }
    size_t known = dictionary_count(census->labels);
    if (known >= CATEGORIES_MAX)
        return error_set(err, EIO, "there are more labels than a category can hold");
    uint64_t one = 1;
    buffer_add(&census->counts, &one, sizeof one);
    return buffer_ok(&census->counts, err) &&
           dictionary_add(census->labels, (int32_t)known, label, err);
}

static int commonest_first(const void *left, const void *right)
{
    const struct tally *a = left;
    const struct tally *b = right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return span_order(a->label, b->label);
}

struct dictionary *xnet_census_by_frequency(const struct census *census, struct error *err)
{
    size_t count = dictionary_count(census->labels);
    struct tally *tallies = calloc(count + 1, sizeof *tallies);
    if (!tallies) {
        error_memory(err);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        tallies[i] = (struct tally){counts_of(census)[i], dictionary_at(census->labels, i).label};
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

void xnet_census_free(struct census *census)
{
    release(census->labels);
    buffer_free(&census->counts);
}
