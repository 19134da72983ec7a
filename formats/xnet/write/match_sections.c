#include "formats/xnet/write/match_sections.h"

#include "model/graph/ancestry.h"

#include <stdlib.h>

const struct section **xnet_match(const struct xnet *xnet, const struct graph *graph,
                                  enum scope scope, struct error *err)
{
    const struct elements *before = xnet ? &xnet->container.graph->scopes[scope] : NULL;
    const struct elements *now = &graph->scopes[scope];
    size_t *ancestors = ancestors_find(before, now, err);
    const struct section **holders =
        calloc(before ? before->attribute_count + 1 : 1, sizeof(struct section *));
    const struct section **matches = calloc(now->attribute_count + 1, sizeof(struct section *));
    bool ok = ancestors && ((holders && matches) || error_memory(err));
    for (size_t i = 0; ok && xnet && i < xnet->section_count; i++) {
        const struct section *section = &xnet->sections[i];
        if (section->name && section->scope == scope)
            holders[elements_position(before, section->name)] = section;
    }
    for (size_t i = 0; ok && i < now->attribute_count; i++)
        matches[i] = ancestors[i] == NO_ANCESTOR ? NULL : holders[ancestors[i]];
    free(ancestors);
    free(holders);
    if (ok)
        return matches;
    free(matches);
    return NULL;
}
