/* The `save` of both formats. */
#ifndef FORMATS_BXNET_SAVE_H
#define FORMATS_BXNET_SAVE_H

#include "formats/format.h"

struct container *bx_save(const struct format *format, const struct container *basis,
                          const struct graph *graph, struct output *output, struct error *err);

#endif
