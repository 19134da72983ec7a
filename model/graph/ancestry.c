#include "model/graph/ancestry.h"

#include <stdlib.h>

struct candidate {
    uint64_t lineage;
    size_t index; /* attributes are sorted by name, so this orders names too */
    const char *name;
};

typedef int comparison(const void *a, const void *b);

static int by_name(const void *a, const void *b)
{
    return strcmp(((const struct candidate *)a)->name, ((const struct candidate *)b)->name);
}

static int by_lineage(const void *a, const void *b)
{
    uint64_t left = ((const struct candidate *)a)->lineage;
    uint64_t right = ((const struct candidate *)b)->lineage;
    return (left > right) - (left < right);
}

static int by_both(const void *a, const void *b)
{
    int order = by_lineage(a, b);
    return order != 0 ? order : by_name(a, b);
}

/* Those that have no partner yet. */
struct pool {
    struct candidate *candidates;
    size_t count;
};

static struct pool pool_of(const struct elements *elements)
{
    size_t count = elements ? elements->attribute_count : 0;
    struct pool pool = {calloc(count + 1, sizeof *pool.candidates), count};
    for (size_t i = 0; pool.candidates && i < count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        pool.candidates[i] = (struct candidate){attribute->column->lineage, i, attribute->name};
    }
    return pool;
}

static void pair_up(struct pool *before, struct pool *now, comparison *sort, comparison *match,
                    size_t *ancestors)
{
    qsort(before->candidates, before->count, sizeof(struct candidate), sort);
    qsort(now->candidates, now->count, sizeof(struct candidate), sort);
    struct pool old = *before;
    struct pool young = *now;
    before->count = now->count = 0;
    size_t i = 0;
    size_t j = 0;
    while (i < old.count || j < young.count) {
        int order = i == old.count ? 1 : -1;
        if (i < old.count && j < young.count)
            order = match(&old.candidates[i], &young.candidates[j]);
        if (order < 0)
            before->candidates[before->count++] = old.candidates[i++];
        else if (order > 0)
            now->candidates[now->count++] = young.candidates[j++];
        else
            ancestors[young.candidates[j++].index] = old.candidates[i++].index;
    }
}

size_t *ancestors_unknown(size_t count, struct error *err)
{
    size_t *indexes = array_new(count, sizeof *indexes, err);
    for (size_t i = 0; indexes && i < count; i++)
        indexes[i] = NO_ANCESTOR;
    return indexes;
}

size_t *ancestors_find(const struct elements *before, const struct elements *now, struct error *err)
{
    struct pool old = pool_of(before);
    struct pool young = pool_of(now);
    size_t *ancestors = NULL;
    if (!old.candidates || !young.candidates) {
        error_memory(err);
    } else if ((ancestors = ancestors_unknown(young.count, err))) {
        pair_up(&old, &young, by_both, by_both, ancestors);    /* kept or edited */
        pair_up(&old, &young, by_both, by_lineage, ancestors); /* renamed */
        pair_up(&old, &young, by_name, by_name, ancestors);    /* replaced */
    }
    free(old.candidates);
    free(young.candidates);
    return ancestors;
}
