#include "formats/xnet/common/layout.h"

#include <inttypes.h>
#include <stdlib.h>

static void destroy(void *object)
{
    struct xnet *xnet = object;
    for (size_t i = 0; i < xnet->section_count; i++) {
        free(xnet->sections[i].name);
        free(xnet->sections[i].offsets);
        release(xnet->sections[i].dictionary);
    }
    free(xnet->sections);
    release(xnet->written);
    release(xnet->text);
    container_destroy(&xnet->container);
}

struct xnet *xnet_new(struct error *err)
{
    return shared_new(sizeof(struct xnet), destroy, err);
}

struct section *xnet_add_section(struct xnet *xnet, struct error *err)
{
    size_t count = xnet->section_count;
    bool full = (count & (count - 1)) == 0; /* the capacity is the next power of two */
    if (full) {
        struct section *more = reallocarray(xnet->sections, count ? count * 2 : 1, sizeof *more);
        if (!more) {
            error_memory(err);
            return NULL;
        }
        xnet->sections = more;
    }
    xnet->sections[count] = (struct section){0};
    return &xnet->sections[xnet->section_count++];
}

bool xnet_section_begin_rows(struct section *section, uint64_t slots, uint64_t start,
                             struct error *err)
{
    section->offsets = calloc(blocks_for(slots) + 1, sizeof *section->offsets);
    if (!section->offsets)
        return error_memory(err);
    section->slots = slots;
    section->offsets[0] = start;
    return true;
}

const struct section *xnet_find_section(const struct xnet *xnet, enum section_kind kind)
{
    for (size_t i = 0; xnet && i < xnet->section_count; i++) {
        if (xnet->sections[i].kind == kind)
            return &xnet->sections[i];
    }
    return NULL;
}

bool xnet_blame(const struct xnet *xnet, uint64_t line, struct error *err)
{
    return error_prefix(err, "%s:%" PRIu64 ": ", xnet->text->name, line);
}
