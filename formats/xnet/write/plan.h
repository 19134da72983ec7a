/* Orders the sections of a saved file: as in the opened one, less dropped ones, plus new ones. */
#ifndef FORMATS_XNET_WRITE_PLAN_H
#define FORMATS_XNET_WRITE_PLAN_H

#include "formats/xnet/common/layout.h"

/* A section to write, or a gap of the origin to copy. */
struct part {
    bool gap;
    enum section_kind kind;
    enum scope scope;
    const struct attribute *attribute; /* what its rows hold; may be NULL */
    const struct section *origin;      /* of the same kind, or NULL */
    const struct section *basis;       /* likewise */
    uint64_t gap_start;                /* it runs to origin->end */
};

struct plan {
    struct part *parts; /* the caller frees it */
    size_t count;
};

/* `origin` is NULL if no file was opened, `basis` for a new file. For `from`, see writer.h. */
MUST_CHECK bool xnet_plan(const struct xnet *origin, const struct xnet *basis,
                          const struct xnet *from, const struct graph *graph, bool legacy,
                          struct plan *plan, struct error *err);

#endif
