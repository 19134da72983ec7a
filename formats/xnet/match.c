#include "formats/xnet/match.h"

#include <stdlib.h>

struct candidate {
    const struct section *section;
    bool taken;
};

struct matcher {
    const struct elements *elements;
    const struct section **matches;
    struct candidate *candidates;
    size_t count;
};

static int compare_name(const void *name, const void *attribute)
{
    return strcmp(name, ((const struct attribute *)attribute)->name);
}

static int compare_lineage(const void *lineage, const void *candidate)
{
    uint64_t a = *(const uint64_t *)lineage;
    uint64_t b = ((const struct candidate *)candidate)->section->column->lineage;
    return (a > b) - (a < b);
}

static int sort_by_lineage(const void *left, const void *right)
{
    return compare_lineage(&((const struct candidate *)left)->section->column->lineage, right);
}

static void offer(struct matcher *matcher, struct candidate *candidate, size_t attribute)
{
    if (candidate->taken || matcher->matches[attribute])
        return;
    candidate->taken = true;
    matcher->matches[attribute] = candidate->section;
}

static void match_names(struct matcher *matcher, bool same_lineage)
{
    const struct elements *elements = matcher->elements;
    for (size_t i = 0; i < matcher->count; i++) {
        const struct section *section = matcher->candidates[i].section;
        const struct attribute *found =
            bsearch(section->name, elements->attributes, elements->attribute_count, sizeof *found,
                    compare_name);
        if (found && (!same_lineage || found->column->lineage == section->column->lineage))
            offer(matcher, &matcher->candidates[i], (size_t)(found - elements->attributes));
    }
}

static void match_lineages(struct matcher *matcher)
{
    qsort(matcher->candidates, matcher->count, sizeof *matcher->candidates, sort_by_lineage);
    for (size_t i = 0; i < matcher->elements->attribute_count; i++) {
        struct candidate *found =
            bsearch(&matcher->elements->attributes[i].column->lineage, matcher->candidates,
                    matcher->count, sizeof *found, compare_lineage);
        if (found)
            offer(matcher, found, i);
    }
}

const struct section **xnet_match(const struct xnet *xnet, const struct graph *graph,
                                  enum scope scope, struct error *err)
{
    size_t section_count = xnet ? xnet->section_count : 0;
    struct matcher matcher = {.elements = &graph->scopes[scope]};
    matcher.matches = calloc(matcher.elements->attribute_count + 1, sizeof *matcher.matches);
    matcher.candidates = calloc(section_count + 1, sizeof *matcher.candidates);
    if (!matcher.matches || !matcher.candidates) {
        free(matcher.matches);
        free(matcher.candidates);
        error_memory(err);
        return NULL;
    }
    for (size_t i = 0; i < section_count; i++) {
        if (xnet->sections[i].name && xnet->sections[i].scope == scope)
            matcher.candidates[matcher.count++].section = &xnet->sections[i];
    }
    if (matcher.elements->attribute_count > 0) {
        match_names(&matcher, true);
        match_lineages(&matcher);
        match_names(&matcher, false);
    }
    free(matcher.candidates);
    return matcher.matches;
}
