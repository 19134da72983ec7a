/* An open BXNet or ZXNet file: where each part of its graph lies. */
#ifndef FORMATS_BXNET_COMMON_LAYOUT_H
#define FORMATS_BXNET_COMMON_LAYOUT_H

#include "formats/bxnet/common/frame.h"
#include "formats/bxnet/common/values.h"
#include "formats/format.h"

/* A scope lists its attributes twice, and not necessarily in the same order. */
enum listing {
    LISTING_DECLARATIONS,
    LISTING_VALUES,
    LISTING_COUNT,
};

struct stored_attribute {
    size_t rank[LISTING_COUNT];
    struct wire_descriptor descriptor;
    struct extent dictionary;
    struct values values;
};

struct stored_scope {
    struct values present; /* unused for the graph scope */
    struct wire_count counts[LISTING_COUNT];
    size_t attribute_count;
    struct stored_attribute *attributes; /* one for each in `stored`, and in that order */
};

struct layout {
    struct container container;
    struct stream *stream;
    /* container.graph with any padding that the file adds to its slots. It owns the names. */
    struct graph *stored;
    bool opened; /* rather than saved: the columns load from this very file */
    struct frame frame;
    struct values endpoints;
    struct stored_scope scopes[SCOPE_COUNT];
};

static inline const struct layout *layout_of(const struct container *container)
{
    return (const struct layout *)container;
}

struct layout *bx_layout_new(const struct format *format, struct error *err);
/* Copies the graph and offsets of `model` into a new layout whose file has the same content. */
MUST_CHECK bool bx_layout_repeat(struct layout *layout, const struct layout *model,
                                 struct error *err);
#endif
