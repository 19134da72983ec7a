/* Columns that load a block when it is first used, and then check what opening did not. */
#ifndef FORMATS_BXNET_READ_LAZY_COLUMN_H
#define FORMATS_BXNET_READ_LAZY_COLUMN_H

#include "formats/bxnet/common/values.h"

struct column *bx_attribute_column(const struct stream *stream, const struct values *values,
                                   const struct dictionary *dictionary, struct error *err);
/* No block loads unless the active bytes add up to `count`: see active_count.h. */
struct column *bx_present_column(const struct stream *stream, const struct values *values,
                                 uint64_t count, struct error *err);
/* A block loads only if its present edges end within the node slots of `graph`. */
struct column *bx_endpoints_column(const struct stream *stream, const struct values *values,
                                   const struct graph *graph, struct error *err);

#endif
