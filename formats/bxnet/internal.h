/* The calls and rules that bxnet.c puts into `struct format`. */
#ifndef FORMATS_BXNET_INTERNAL_H
#define FORMATS_BXNET_INTERNAL_H

#include "formats/bxnet/common/layout.h"

/* Reads the structure, and none of the values. */
struct layout *bx_layout_read(const struct format *format, const struct file *file,
                              const struct notices *notices, struct error *err);

struct container *bx_save(const struct format *format, const struct container *basis,
                          const struct graph *graph, struct output *output, struct error *err);

extern const struct rules bx_rules;

/* Loads every block of a layout that was opened. */
MUST_CHECK bool bx_check_values(const struct layout *layout, const struct notices *warnings,
                                struct error *err);
bool bx_check(const struct container *container, const struct notices *warnings, struct error *err);

/* Sets the container's list from the frame. */
MUST_CHECK bool bx_chunks_list(struct layout *layout, struct error *err);
bool bx_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                   size_t size, struct error *err);
struct file *bx_replace_chunk(const struct container *container, size_t index, struct span content,
                              struct output *output, struct error *err);

#endif
